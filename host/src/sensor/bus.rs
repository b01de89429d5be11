//! Reads and writes one sensor's registers through the bridge.

use std::collections::HashMap;

use dvp_protocol::{command::Command, register::Status};

use super::registers::{Field, Register, RegisterMap, Step};
use crate::{
    Error,
    bridge::{Bridge, Target, wait_commands},
};

/// The values that registers were last given, which spare a read before each write of some bits.
pub type Shadow = HashMap<Register, u16>;

/// One burst of traffic. It assumes no bank, so another program may have run before it.
pub struct Bus<'a> {
    bridge: &'a mut Bridge,
    map: &'a RegisterMap,
    shadow: &'a mut Shadow,
    queued: Vec<Command>,
    bank: Option<u16>,
    acknowledged: bool,
}

impl<'a> Bus<'a> {
    pub fn new(bridge: &'a mut Bridge, map: &'a RegisterMap, shadow: &'a mut Shadow) -> Self {
        Self { bridge, map, shadow, queued: Vec::new(), bank: None, acknowledged: false }
    }

    fn target(&self) -> Target {
        let sccb = self.map.sccb;
        Target {
            address: sccb.address,
            register_bytes: (sccb.register_bits / 8).into(),
            value_bytes: (sccb.value_bits / 8).into(),
        }
    }

    fn select(&mut self, register: Register) {
        if let (Some(banks), Some(bank)) = (&self.map.banks, register.bank)
            && self.bank.replace(bank) != Some(bank)
        {
            self.queued.extend(self.target().write_commands(banks.select, bank));
        }
    }

    /// Sends what is queued. A missing acknowledge is no fault: SCCB's ninth bit is "don't care".
    fn flush(&mut self) -> Result<(), Error> {
        if self.queued.is_empty() {
            return Ok(());
        }
        // No read goes with them: a lost reply would have them run twice, which data ports do not forgive.
        self.bridge.run(&std::mem::take(&mut self.queued))?;
        Ok(())
    }

    /// Whether any read so far was acknowledged.
    pub fn acknowledged(&self) -> bool {
        self.acknowledged
    }

    pub fn read(&mut self, registers: &[Register]) -> Result<Vec<u16>, Error> {
        let mut values = Vec::new();
        for in_bank in registers.chunk_by(|one, other| one.bank == other.bank) {
            self.select(in_bank[0]);
            self.flush()?;
            let addresses: Vec<_> = in_bank.iter().map(|register| register.address).collect();
            for read in self.bridge.sccb_read(self.target(), &addresses)? {
                if read.status.stuck {
                    return Err(Error::SccbStuck);
                }
                self.acknowledged |= read.status.acknowledged;
                values.push(read.value);
            }
        }
        Ok(values)
    }

    pub fn read_field(&mut self, field: &Field) -> Result<u32, Error> {
        let registers: Vec<_> = field.parts().iter().map(|part| part.register).collect();
        Ok(field.gather(&self.read(&registers)?))
    }

    /// Runs the steps in order, and waits for the last.
    pub fn run(&mut self, steps: &[Step]) -> Result<(), Error> {
        self.queue(steps)?;
        self.flush()
    }

    /// Runs the steps and then `after`, and gives the bridge's time at the end. Each answer may wait behind a frame.
    pub fn run_timed(&mut self, steps: &[Step], after: &[Command]) -> Result<u32, Error> {
        self.queue(steps)?;
        let commands = [&std::mem::take(&mut self.queued), after, &[Command::Read(Status::Time, 0)]].concat();
        Ok(self.bridge.attempt(&commands)?[0].map_or_else(|| self.bridge.read(Status::Time), Ok)?)
    }

    fn queue(&mut self, steps: &[Step]) -> Result<(), Error> {
        for &step in steps {
            match step {
                Step::Wait(time) => {
                    // A wait usually follows a soft reset, which undoes the bank and every value.
                    self.queued.extend(wait_commands(time));
                    self.shadow.clear();
                    self.bank = None;
                }
                Step::Write { register, mask, value } => {
                    let rest = match self.shadow.get(&register) {
                        _ if mask == self.map.full_mask() => 0,
                        Some(&known) => known,
                        None => self.read(&[register])?[0],
                    };
                    let value = rest & !mask | value;
                    self.select(register);
                    self.queued.extend(self.target().write_commands(register.address, value));
                    self.shadow.insert(register, value);
                    self.bank
                        .take_if(|_| self.map.banks.as_ref().is_some_and(|banks| banks.select == register.address));
                }
            }
        }
        Ok(())
    }
}
