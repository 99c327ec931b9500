// Cleans an ADC's samples, and raises an alarm only if the clean signal passes a limit.
// Make the core first:
//   rankcore generate median --window 5 --width 12 --interface valid --name despike -o despike.v
`default_nettype none

module spike_alarm #(
    parameter [11:0] LIMIT = 12'd3000
) (
    input  wire        clk,
    input  wire        rst,
    input  wire        adc_valid,
    input  wire [11:0] adc_data,
    output wire        clean_valid,
    output wire [11:0] clean_data,
    output reg         alarm
);
    despike u_median (
        .clk     (clk),
        .rst     (rst),
        .i_valid (adc_valid),
        .i_data  (adc_data),
        .o_valid (clean_valid),
        .o_data  (clean_data)
    );

    always @(posedge clk)
        if (rst) alarm <= 1'b0;
        else if (clean_valid && clean_data > LIMIT) alarm <= 1'b1;
endmodule

`default_nettype wire
