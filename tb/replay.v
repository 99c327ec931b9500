// Replays steps.bin and writes trace.bin, whose records trace.py describes. It checks nothing.
`ifdef VERILATOR
module rankcore_replay (input wire clk);
`else
module rankcore_replay;
  reg clk = 1'b0;
  always #5 clk = !clk;
`endif
  localparam IN_BITS = `IN_BITS, OUT_BITS = `OUT_BITS;

  reg [IN_BITS+39:0] step, next_step;
  reg ready_pattern [0:4095];
  reg [55:0] clock = 0;
  reg [31:0] timeout;
  reg after_reset = 1'b0;
  integer steps, trace, bytes, low;

  wire step_done, hung, rst, i_valid, i_ready, o_valid, o_ready;
  wire [OUT_BITS-1:0] o_word;
  CORE_player #(IN_BITS, OUT_BITS) player (
    clk, step, ready_pattern[clock[11:0]], timeout, step_done, hung,
    rst, i_valid, i_ready, o_valid, o_ready, o_word
  );

`ifdef VERILATOR
  wire unknown_control = 1'b0, unknown_word = 1'b0;
`else
  wire unknown_control = (i_ready ^ o_valid) === 1'bx, unknown_word = ^o_word === 1'bx;
`endif
  wire [63:0] stamp = {
    clock, after_reset, unknown_word, unknown_control,
    o_ready, o_valid === 1'b1, i_ready === 1'b1, i_valid, rst
  };
  wire [OUT_BITS+31:0] padded = o_word;

  initial begin
    if (!$value$plusargs("timeout=%d", timeout)) $finish;
    if ($test$plusargs("vcd")) $dumpfile("waves.vcd");
    if ($test$plusargs("fst")) $dumpfile("waves.fst");
    if ($test$plusargs("vcd") || $test$plusargs("fst")) $dumpvars(0, player.socket.core);
    $readmemb("ready.txt", ready_pattern);
    steps = $fopen("steps.bin", "rb");
    trace = $fopen("trace.bin", "wb");
    bytes = $fread(next_step, steps);
    step = next_step;
  end

  always @(posedge clk) begin
    if (rst || after_reset || unknown_control || o_valid || i_valid && i_ready) begin
      $fwrite(trace, "%u", stamp);
      for (low = 0; low < OUT_BITS; low = low + 32) $fwrite(trace, "%u", padded[low +: 32]);
    end
    if (step_done) begin
      bytes = $fread(next_step, steps);
      step <= next_step;
    end
    if (bytes <= 0 || hung || unknown_control && clock != 0) begin
      $fclose(trace);
      $finish;
    end
    clock <= clock + 1;
    after_reset <= rst;
  end
endmodule
