// AXI4-Lite, for a slave that serves one write and one read at a time.
module lite_rules (
    input wire aclk, aresetn, started,
    input wire s_axil_awvalid, s_axil_awready, s_axil_wvalid, s_axil_wready,
    input wire s_axil_bvalid, s_axil_bready,
    input wire s_axil_arvalid, s_axil_arready, s_axil_rvalid, s_axil_rready,
    input wire [1:0] s_axil_bresp, s_axil_rresp,
    input wire [31:0] s_axil_rdata
);
    localparam OKAY = 2'b00;

    // The one thing that is assumed of the master: it never withdraws a request.
    always @(posedge aclk) if (started && $past(aresetn)) begin
        if ($past(s_axil_awvalid && !s_axil_awready)) assume (s_axil_awvalid);
        if ($past(s_axil_wvalid && !s_axil_wready)) assume (s_axil_wvalid);
        if ($past(s_axil_arvalid && !s_axil_arready)) assume (s_axil_arvalid);
    end

    channel_rules #(2) b (aclk, aresetn, started, s_axil_bvalid, s_axil_bready, s_axil_bresp);
    channel_rules #(34) r (
        aclk, aresetn, started, s_axil_rvalid, s_axil_rready, {s_axil_rresp, s_axil_rdata}
    );
    access_rules write (
        aclk, aresetn, started,
        s_axil_awvalid && s_axil_wvalid, s_axil_awready, s_axil_bvalid, s_axil_bready
    );
    access_rules read (
        aclk, aresetn, started, s_axil_arvalid, s_axil_arready, s_axil_rvalid, s_axil_rready
    );

    always @(posedge aclk) if (started) begin
        address_and_data_are_taken_together:
            assert ((s_axil_awvalid && s_axil_awready) == (s_axil_wvalid && s_axil_wready));
        if (s_axil_bvalid) write_is_okay: assert (s_axil_bresp == OKAY);
        if (s_axil_rvalid) read_is_okay: assert (s_axil_rresp == OKAY);
    end
endmodule

// Each request is taken, and gets one response, which does not wait for its ready.
module access_rules (
    input wire aclk, aresetn, started,
    input wire request_valid, request_ready, response_valid, response_ready
);
    wire taken = request_valid && request_ready;
    reg owed;  // A request has been taken, and its response has not.
    wire passed_over = aresetn && request_valid && !request_ready && !owed;

    always @(posedge aclk)
        owed <= aresetn && (taken || owed && !(response_valid && response_ready));

    always @(posedge aclk) if (started) begin
        if (response_valid) no_response_without_a_request: assert (owed);
        if (owed) response_comes_at_once: assert (response_valid);
        if (owed) one_access_at_a_time: assert (!taken);
        if ($past(passed_over)) request_is_taken_in_its_second_clock: assert (!passed_over);
    end
endmodule
