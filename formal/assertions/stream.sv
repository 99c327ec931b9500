// AXI4-Stream, on both sides of a core. Nothing is assumed of the source or the sink.
module stream_rules #(parameter WIDTH = 1) (
    input wire aclk, aresetn, started,
    input wire s_axis_tready, m_axis_tvalid, m_axis_tready,
    input wire [WIDTH-1:0] payload  // tdata, tlast and tuser
);
    channel_rules #(WIDTH) out (aclk, aresetn, started, m_axis_tvalid, m_axis_tready, payload);

    // A word that was taken in reset would be lost.
    always @(posedge aclk) if (started && !$past(aresetn) && !aresetn)
        ready_is_low_in_reset: assert (!s_axis_tready);

    // "tvalid must not wait for tready" compares two runs, so it needs two copies of the core.
    // In `twins` they have the same state and inputs, whatever those are, but one sees tready low
    // and the other high. `differ` says that an output or the next value of a register differs.
    wire valid_if_low, valid_if_high, differ;
    twins twins (
        .gold_m_axis_tvalid(valid_if_low), .gate_m_axis_tvalid(valid_if_high), .trigger(differ)
    );

    always @(posedge aclk) begin
        valid_does_not_follow_ready: assert (valid_if_low == valid_if_high);
        if (!valid_if_low) ready_does_nothing_without_valid: assert (!differ);
    end
endmodule
