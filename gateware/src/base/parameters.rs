//! Lets a kernel use Rust constants by name.

use rust_hdl_core::prelude::*;

/// `hdl_gen` copies a constant's path into the Verilog, where nothing defines it. A field of this type defines each.
pub struct Parameters(Vec<(String, Constant<Bits<32>>)>);

impl Parameters {
    pub fn new(constants: &[(&str, u64)]) -> Self {
        let name = |path: &str| path.replace(' ', "").replace("::", "$");
        Self(constants.iter().map(|&(path, value)| (name(path), Constant::new(value.into()))).collect())
    }
}

/// Makes [`Parameters`] of the constants that a kernel names.
macro_rules! parameters {
    ($($constant:path),* $(,)?) => {
        $crate::base::Parameters::new(&[$((stringify!($constant), $constant as u64)),*])
    };
}
pub(crate) use parameters;

impl Logic for Parameters {
    fn update(&mut self) {}
}

impl Block for Parameters {
    fn connect_all(&mut self) {}

    fn update_all(&mut self) {}

    fn has_changed(&self) -> bool {
        false
    }

    fn accept(&self, _: &str, probe: &mut dyn Probe) {
        for (name, constant) in &self.0 {
            constant.accept(name, probe);
        }
    }
}
