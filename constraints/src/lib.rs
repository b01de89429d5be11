//! FPGA boards as data.
