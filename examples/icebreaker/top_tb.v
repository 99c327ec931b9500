// Sends bytes back to back from a host whose clock is 1% fast, and checks every answer.
`timescale 1ns / 1ps

module top_tb;
    parameter CLOCK_MHZ = 12;
    localparam real BIT = 1e9 / 115200 / 1.01;
    localparam COUNT = 150;

    reg clk = 0, rx = 1;
    wire tx;
    top #(.CLOCK_MHZ(CLOCK_MHZ)) dut (.clk(clk), .button_n(1'b1), .rx(rx), .tx(tx));
    always #(500.0 / CLOCK_MHZ) clk = !clk;

    reg [7:0] sent[0:COUNT-1];
    reg [7:0] answer;
    integer n, out_bit, in_bit, k, below, above, answers = 0, faults = 0;

    initial begin
        #(2 * BIT);
        for (n = 0; n < COUNT; n = n + 1) begin
            sent[n] = $random;
            for (out_bit = 0; out_bit < 10; out_bit = out_bit + 1) begin
                rx = {1'b1, sent[n], 1'b0} >> out_bit;
                #BIT;
            end
        end
        #(30 * BIT);
        if (answers == COUNT - 4 && faults == 0) $display("PASS");
        else $display("FAIL: %0d answers, %0d of them wrong", answers, faults);
        $finish;
    end

    always @(negedge tx) begin
        #(BIT / 2);
        for (in_bit = 0; in_bit < 8; in_bit = in_bit + 1) #BIT answer[in_bit] = tx;
        #BIT;
        below = 0;
        above = 0;
        for (k = answers; k < answers + 5; k = k + 1) begin
            below = below + (sent[k] < answer);
            above = above + (sent[k] > answer);
        end
        if ((tx && below <= 2 && above <= 2) !== 1'b1) faults = faults + 1;
        answers = answers + 1;
    end
endmodule
