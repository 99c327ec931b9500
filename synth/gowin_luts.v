// A techmap file that makes each of Gowin's smaller look-up tables a LUT4, on the same pins.
// nextpnr has delays for LUT4 alone. It leaves every path through a LUT1, LUT2 or LUT3 out of the
// clock rate, which can then be twice the true one.
module LUT1 #(parameter [1:0] INIT = 0) (output F, input I0);
  LUT4 #(.INIT({8{INIT}})) _TECHMAP_REPLACE_ (.F(F), .I0(I0));
endmodule

module LUT2 #(parameter [3:0] INIT = 0) (output F, input I0, I1);
  LUT4 #(.INIT({4{INIT}})) _TECHMAP_REPLACE_ (.F(F), .I0(I0), .I1(I1));
endmodule

module LUT3 #(parameter [7:0] INIT = 0) (output F, input I0, I1, I2);
  LUT4 #(.INIT({2{INIT}})) _TECHMAP_REPLACE_ (.F(F), .I0(I0), .I1(I1), .I2(I2));
endmodule
