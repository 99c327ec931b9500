// A spike of two samples must not raise the alarm. A level that lasts for three must.
module spike_alarm_tb;
    reg clk = 0, rst = 1, adc_valid = 0;
    reg [11:0] adc_data = 0;
    wire alarm;

    spike_alarm dut (
        .clk(clk), .rst(rst), .adc_valid(adc_valid), .adc_data(adc_data),
        .clean_valid(), .clean_data(), .alarm(alarm)
    );

    always #5 clk = !clk;

    task send(input [11:0] value, input integer count);
        repeat (count) begin
            adc_valid <= 1;
            adc_data <= value;
            @(posedge clk);
        end
    endtask

    task pulse(input integer length, input expected);
        begin
            send(100, 10);
            send(4095, length);
            send(100, 40);
            if (alarm !== expected) begin
                $display("FAIL: the alarm is %b after a pulse of %0d samples", alarm, length);
                $finish;
            end
        end
    endtask

    initial begin
        @(posedge clk) rst <= 0;
        pulse(2, 1'b0);
        pulse(3, 1'b1);
        $display("PASS");
        $finish;
    end
endmodule
