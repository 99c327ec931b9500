// Plays the steps in steps.vh against a LiteX system, and prints each word that comes out.
// The output stalls at random.
`timescale 1ns / 1ps
module bench;
  reg clk = 0, rst = 1, i_valid = 0, i_last = 0, o_ready = 0, writing = 0;
  reg [127:0] i_data = 0, i_user = 0;
  reg [31:0] address = 0, value = 0;
  wire i_ready, o_valid, o_first, o_last, ack;
  wire [127:0] o_data, o_user;
  integer given = 0;

  system system (
    .sys_clk(clk), .sys_rst(rst),
    .bus_adr(address[31:2]), .bus_dat_w(value), .bus_sel(4'hf), .bus_we(writing),
    .bus_cyc(writing), .bus_stb(writing), .bus_cti(3'd0), .bus_bte(2'd0), .bus_ack(ack),
    .i_valid(i_valid), .i_ready(i_ready), .i_last(i_last), .i_data(i_data), .i_user(i_user),
    .o_valid(o_valid), .o_ready(o_ready), .o_first(o_first), .o_last(o_last),
    .o_data(o_data), .o_user(o_user)
  );

  always #5 clk = !clk;
  always @(posedge clk) begin
    o_ready <= $random;
    if (!rst && o_valid && o_ready) begin
      $display("%0d %0d %0d %0d", o_first, o_last, o_data, o_user);
      given <= given + 1;
    end
  end

  task write(input [31:0] at, input [31:0] word);
    begin
      {address, value, writing} <= {at, word, 1'b1};
      @(posedge clk) while (!ack) @(posedge clk);
      writing <= 0;
      @(posedge clk);
    end
  endtask

  task send(input last, input [127:0] data, input [127:0] user);
    begin
      {i_valid, i_last, i_data, i_user} <= {1'b1, last, data, user};
      @(posedge clk) while (!i_ready) @(posedge clk);
      i_valid <= 0;
    end
  endtask

  task await_outputs(input integer count);
    while (given < count) @(posedge clk);
  endtask

  initial #100_000 $finish;  // A system that hangs then gives too few words.
  initial begin
    repeat (3) @(posedge clk);
    rst <= 0;
    repeat (3) @(posedge clk);
`include "steps.vh"
    repeat (50) @(posedge clk);
    $finish;
  end
endmodule
