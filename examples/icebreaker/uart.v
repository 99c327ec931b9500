// A UART with eight data bits, no parity and one stop bit.
`default_nettype none

module uart_rx #(
    parameter CLOCKS_PER_BIT = 104
) (
    input  wire       clk,
    input  wire       rst,
    input  wire       pin,
    output reg        valid,
    output reg  [7:0] data
);
    reg [1:0] synchroniser;
    reg [15:0] timer;
    reg [3:0] bits_left;
    wire level = synchroniser[1];

    always @(posedge clk) begin
        synchroniser <= {synchroniser[0], pin};
        valid <= 1'b0;
        timer <= timer - 1'b1;
        if (bits_left == 0) begin
            timer <= CLOCKS_PER_BIT / 2 - 1;  // To the middle of the start bit.
            if (!level) bits_left <= 10;
        end else if (timer == 0) begin
            timer <= CLOCKS_PER_BIT - 1;
            bits_left <= bits_left == 10 && level ? 0 : bits_left - 1'b1;  // A glitch is no start.
            if (bits_left == 1) valid <= level;
            else data <= {level, data[7:1]};
        end
        if (rst) {synchroniser, bits_left, valid} <= {2'b11, 4'd0, 1'b0};
    end
endmodule

// One byte may wait while another is sent. The stop bit is a little short, so that a sender whose
// clock is up to 1% faster than ours never gets ahead.
module uart_tx #(
    parameter CLOCKS_PER_BIT = 104
) (
    input  wire       clk,
    input  wire       rst,
    input  wire       valid,
    input  wire [7:0] data,
    output wire       pin
);
    reg waiting;
    reg [7:0] next;
    reg [8:0] shifter;
    reg [15:0] timer;
    reg [3:0] bits_left;
    assign pin = shifter[0];

    always @(posedge clk) begin
        timer <= timer - 1'b1;
        if (bits_left == 0) begin
            timer <= CLOCKS_PER_BIT - 1;
            if (waiting) {waiting, bits_left, shifter} <= {1'b0, 4'd10, next, 1'b0};
        end else if (timer == 0) begin
            timer <= bits_left == 2 ? CLOCKS_PER_BIT * 7 / 8 - 2 : CLOCKS_PER_BIT - 1;
            bits_left <= bits_left - 1'b1;
            shifter <= {1'b1, shifter[8:1]};
        end
        if (valid) {waiting, next} <= {1'b1, data};
        if (rst) {waiting, bits_left, shifter[0]} <= {1'b0, 4'd0, 1'b1};
    end
endmodule

`default_nettype wire
