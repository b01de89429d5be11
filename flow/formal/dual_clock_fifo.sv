// The queue under any two clocks: each may tick or rest in any step, so every ratio, phase and pause is covered.
// A word is its number and one free bit, and the bit of one freely chosen number is followed through.
module properties(input write_clock, read_clock, wants_write, pop, payload);
    localparam CAPACITY = 4 + 2;
    wire full, valid;
    wire [3:0] data;
    reg [2:0] written = 0, popped = 0;
    wire write = wants_write && !full;

    block dut(.write_clock, .write, .write_data({payload, written}), .full, .read_clock, .data, .valid, .pop, .backlog());

    (* anyconst *) reg [2:0] watched;
    reg watched_bit = 0;
    always @(posedge write_clock) begin
        written <= written + write;
        if (write && written == watched) watched_bit <= payload;
    end
    always @(posedge read_clock) popped <= popped + (pop && valid);

    // No loss, repeat or reordering.
    wire [2:0] held = written - popped;
    always @* begin
        assert (held <= CAPACITY);
        if (valid) assert (held != 0 && data[2:0] == popped);
        if (valid && popped == watched) assert (data[3] == watched_bit);
    end

    // Nothing is stranded: one more write edge and a few read edges bring the oldest word out.
    reg [2:0] published = 0;
    reg [2:0] waited = 0;
    always @(posedge write_clock) published <= written;
    always @(posedge read_clock) waited <= valid || published == popped ? 0 : waited + 1;
    always @* assert (waited <= 5);

    // Each pointer enters the other domain one bit at a time.
    (* hierconn *) wire [15:0] \dut.to_reader.crossing.unsettled , \dut.to_writer.crossing.unsettled ;
    reg [15:0] to_reader = 0, to_writer = 0;
    always @($global_clock) begin
        to_reader <= \dut.to_reader.crossing.unsettled ;
        to_writer <= \dut.to_writer.crossing.unsettled ;
    end
    always @* assert ($onehot0(to_reader ^ \dut.to_reader.crossing.unsettled ));
    always @* assert ($onehot0(to_writer ^ \dut.to_writer.crossing.unsettled ));

    // These only help the prover: they tie the counts here to the queue's own.
    (* hierconn *) wire [15:0] \dut.written$q , \dut.fetched$q ;
    (* hierconn *) wire \dut.prefetch.fetched_valid$q ;
    always @* assert (\dut.written$q == written);
    always @* assert (\dut.fetched$q == 3'(popped + valid + \dut.prefetch.fetched_valid$q ));

    reg was_full = 0;
    always @(posedge write_clock) if (full) was_full <= 1;
    always @* cover (was_full && !full && held == 0);
endmodule
