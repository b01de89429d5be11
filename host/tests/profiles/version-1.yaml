# A profile in version 1 of the format, which must keep its meaning. Exposure is in µs.
version: 1
name: sample
sccb: { address: 0x48, register_bits: 8, value_bits: 16 }
id: { field: CHIP, values: [0x1324] }
power: { reset: low, pwdn: high, xclk_mhz: 24, hold_ms: 1, wake_ms: 2 }
banks: { select: 0xF0, values: { core: 0, colour: 1 } }
registers:
  CHIP: core.0x00
  READ_MODE: core.0x0D
  SHUTTER: core.0x0B
  GAIN: core.0x35[6:0]
common:
  pixels: grbg
  bits: 10
  signals: { edge: falling }
  writes:
    - core.0x0C=1 wait=0.5
    - bank=colour 0x10=0x1234
  controls:
    exposure: { field: SHUTTER }
    gain: { field: GAIN, steps: 16, max: 4 }
    auto_exposure: not core.0xAF[0]
    mirror: { field: "READ_MODE[5]" }
modes:
  full:
    size: [752, 480]
    total: [800, 500]
    pixel_mhz: 24
    writes: READ_MODE=0x300
  binned:
    size: [376, 240]
    writes: READ_MODE=0x305
formats:
  raw: {}
  raw8: { bits: 8 }
variants:
  gated: { writes: "core.0x72[4]=1", signals: { pclk: gated } }
finish: core.0x07=0x388
