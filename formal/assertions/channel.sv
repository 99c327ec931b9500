// The rules for whoever drives valid: an AXI4-Stream source, or an AXI4-Lite slave's responses.
// `started` is low only in the first clock, which is one of reset and finds the core in any state.
module channel_rules #(parameter WIDTH = 1) (
    input wire aclk, aresetn, started,
    input wire valid, ready,
    input wire [WIDTH-1:0] payload
);
    always @(posedge aclk) if (started) begin
        if (!$past(aresetn)) begin
            valid_is_low_after_reset: assert (!valid);
        end else if ($past(valid && !ready)) begin
            valid_stays_until_ready: assert (valid);
            payload_stays_until_ready: assert ($stable(payload));
        end
    end
endmodule
