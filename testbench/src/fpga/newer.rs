//! A bitstream from a later release.

const IDENTITY: &str = "localparam  identity = ";

/// Adds one to the identity register, whose low byte is the protocol's version.
///
/// # Panics
/// If the Verilog has no such register.
pub fn with_next_protocol_version(verilog: &str) -> String {
    assert!(verilog.contains(IDENTITY), "the Verilog has no identity to change");
    verilog.replace(IDENTITY, &format!("{IDENTITY}32'h1 + "))
}
