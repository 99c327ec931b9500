// Replays the steps, and compares each output with the model's. Prints PASS or FAIL.
module CORE_tb;
  // Simulators look for these in their working folder. Override them if the files lie elsewhere.
  parameter STEP_FILE = `STEP_FILE;
  parameter EXPECTED_FILE = `EXPECTED_FILE;

  localparam IN_BITS = `IN_BITS, OUT_BITS = `OUT_BITS, STEPS = `STEPS, LINES = `LINES;
  localparam [31:0] TIMEOUT = `TIMEOUT;
  localparam [255:0] READY_PATTERN = `READY_PATTERN;

  reg clk = 1'b0;
  always #5 clk = !clk;

  // For each run between two resets, `expected` has its number of outputs and then the outputs.
  reg [IN_BITS+39:0] steps [0:STEPS-1];
  reg [OUT_BITS+31:0] expected [0:LINES-1];
  integer clock = 0, position = 0, line = 0, run_end = 0, checked = 0;
  reg after_reset = 1'b0, stalled = 1'b0, failed = 1'b0;

  wire step_done, hung, rst, i_valid, i_ready, o_valid, o_ready;
  wire [OUT_BITS-1:0] o_word;
  CORE_player #(IN_BITS, OUT_BITS) player (
    clk, steps[position], READY_PATTERN[clock % 256], TIMEOUT, step_done, hung,
    rst, i_valid, i_ready, o_valid, o_ready, o_word
  );

  task fail(input [8*40-1:0] reason);
    begin
      if (!failed) $display("FAIL: %0s at clock %0d, after %0d outputs", reason, clock, checked);
      failed = 1'b1;
    end
  endtask

  initial begin
    $readmemh(STEP_FILE, steps);
    $readmemh(EXPECTED_FILE, expected);
  end

  always @(posedge clk) begin
    if (clock == 0) begin
      if (rst !== 1'b1 || ^{steps[STEPS-1], expected[LINES-1]} === 1'bx) fail("the vectors are missing");
    end else if ((i_ready ^ o_valid) === 1'bx) fail("valid or ready is X");
    else if (hung) fail("the core hung");
    else if (o_valid && (after_reset || line == run_end)) fail("an output too many");
    else if (stalled && !o_valid) fail("valid fell without a transfer");
    else if (o_valid && o_word !== expected[line][OUT_BITS-1:0]) begin
      fail("a wrong output");
      $display("  got %h, expected %h", o_word, expected[line][OUT_BITS-1:0]);
    end else if (o_valid && o_ready) begin
      line = line + 1;
      checked = checked + 1;
    end
    if (rst && !after_reset) begin
      line = run_end + 1;
      run_end = line + expected[run_end][31:0];
    end

    if (failed) begin
`ifdef __ICARUS__
      $finish_and_return(1);
`else
      $stop;
`endif
    end else if (step_done && position == STEPS - 1) begin
      $display("PASS: %0d outputs equal the model's", checked);
      $finish;
    end else if (step_done) position <= position + 1;
    clock <= clock + 1;
    after_reset <= rst;
    stalled <= !rst && o_valid && !o_ready;
  end
endmodule
