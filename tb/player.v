// Plays steps into the core. A step is {input word, 32-bit count, control byte}.
// Control: bits 1:0 the action, 3:2 when the output is ready, 4 valid, 5 X in place of the word.
module CORE_player #(parameter IN_BITS = 8, OUT_BITS = 8) (
  input wire clk,
  input wire [IN_BITS+39:0] step,
  input wire ready_pattern,
  input wire [31:0] timeout,
  output wire step_done, hung,
  output wire rst, i_valid, i_ready, o_valid, o_ready,
  output wire [OUT_BITS-1:0] o_word
);
  localparam SEND = 2'd0, IDLE = 2'd1, DRAIN = 2'd2, RESET = 2'd3;
  localparam ALWAYS = 2'd0, PATTERN = 2'd1, AFTER_VALID = 2'd2;

  wire [1:0] action = step[1:0];
  wire [1:0] sink = step[3:2];
  wire [31:0] count = step[39:8];
  wire [IN_BITS-1:0] i_word = step[5] ? 'bx : step[40 +: IN_BITS];
  reg [31:0] waited = 0, given = 0;
  reg offered = 1'b0;

  wire gives = o_valid === 1'b1 && o_ready;
  wire stalls = o_valid === 1'b1 && !o_ready;
  wire timed = action == IDLE || action == RESET;
  assign rst = action == RESET;
  assign i_valid = step[4];
  assign o_ready = sink == ALWAYS || sink == PATTERN && ready_pattern
                || sink == AFTER_VALID && offered;
  assign step_done = timed ? waited + 1 >= count : action == SEND ? i_ready === 1'b1 : given >= count;
  assign hung = !timed && waited > timeout;

  always @(posedge clk) begin
    offered <= stalls;
    given <= rst ? 0 : given + gives;
    if (step_done || action == DRAIN && gives) waited <= 0;
    else if (timed || !stalls) waited <= waited + 1;
  end

  CORE_socket socket (
    .clk(clk), .rst(rst), .i_valid(i_valid), .i_ready(i_ready), .i_word(i_word),
    .o_valid(o_valid), .o_ready(o_ready), .o_word(o_word)
  );
endmodule
