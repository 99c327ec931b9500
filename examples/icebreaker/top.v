// From the fifth byte on, answers each byte with the median of the last five, at 115,200 baud.
// The button empties the window.
`default_nettype none

module top #(
    parameter CLOCK_MHZ = 12
) (
    input  wire clk,
    input  wire button_n,
    input  wire rx,
    output wire tx
);
    localparam CLOCKS_PER_BIT = CLOCK_MHZ * 1000000 / 115200;

    // The FPGA's registers start at zero, which gives the one clock of reset that the core needs.
    reg [1:0] released = 2'b00;
    always @(posedge clk) released <= {released[0], button_n};
    wire rst = !released[1];

    wire raw_valid, median_valid;
    wire [7:0] raw, median;

    uart_rx #(.CLOCKS_PER_BIT(CLOCKS_PER_BIT)) receiver (
        .clk(clk), .rst(rst), .pin(rx), .valid(raw_valid), .data(raw)
    );
    byte_median filter (
        .clk(clk), .rst(rst),
        .i_valid(raw_valid), .i_data(raw),
        .o_valid(median_valid), .o_data(median)
    );
    uart_tx #(.CLOCKS_PER_BIT(CLOCKS_PER_BIT)) transmitter (
        .clk(clk), .rst(rst), .valid(median_valid), .data(median), .pin(tx)
    );
endmodule

`default_nettype wire
