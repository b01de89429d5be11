//! Metastability, as far as a two-state simulator can show it.

const PLAIN_REGISTER: &str = "q <= d;";

/// The first register of every synchroniser takes each bit of its input's latest change either at once or a cycle
/// late, at random. Logic that counts on two bits crossing together then fails.
///
/// # Panics
/// If the Verilog has no synchroniser.
pub fn with_late_synchronisers(verilog: &str) -> String {
    let mut changed = 0;
    let modules = verilog.split_inclusive("endmodule").map(|module| {
        if !module.contains("$metastable(d,q,clock)") {
            return module.to_string();
        }
        changed += module.matches(PLAIN_REGISTER).count();
        let watcher = "reg [31:0] latest = 0, older = 0, changes = 0, changes_seen = 0, late;\n\
                       always @(d) begin older <= latest; latest <= d; changes <= changes + 1; end\n\
                       initial begin";
        let sampler = "late = changes != changes_seen ? $urandom : 0;\n\
                       changes_seen <= changes;\n\
                       q <= (latest & ~late) | (older & late);";
        module.replace("initial begin", watcher).replace(PLAIN_REGISTER, sampler)
    });
    let verilog = modules.collect();
    assert!(changed > 0, "the Verilog has no synchroniser to delay");
    verilog
}
