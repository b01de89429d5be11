version: 1
name: alchitry-cu-v2
title: Alchitry Cu V2 with its Ft board
part: iCE40HX8K
package: CB132
oscillator_mhz: 100
chip: ft600
loader: ice40_generic
compressor: false
notes:
  - This board does not meet timing. The manual's page on boards says why.
pins:
  oscillator: {ball: P7}
  cam_d0: {ball: L1, header: B pin 3}
  cam_d1: {ball: P2, header: B pin 4}
  cam_d2: {ball: J3, header: B pin 5}
  cam_d3: {ball: L4, header: B pin 6}
  cam_d4: {ball: M1, header: B pin 9}
  cam_d5: {ball: P3, header: B pin 10}
  cam_d6: {ball: K3, header: B pin 11}
  cam_d7: {ball: M4, header: B pin 12}
  cam_d8: {ball: N1, header: B pin 15}
  cam_d9: {ball: P4, header: B pin 16}
  cam_vsync: {ball: P1, header: B pin 17}
  cam_href: {ball: M6, header: B pin 18}
  cam_pclk: {ball: M3, header: B pin 21}
  cam_xclk: {ball: P5, header: B pin 22}
  cam_sioc: {ball: K4, header: B pin 23}
  cam_siod: {ball: M7, header: B pin 24}
  cam_reset: {ball: L5, header: B pin 27}
  cam_pwdn: {ball: P9, header: B pin 28}
  ft_d0: {ball: C6}
  ft_d1: {ball: A5}
  ft_d2: {ball: C5}
  ft_d3: {ball: D6}
  ft_d4: {ball: D5}
  ft_d5: {ball: A4}
  ft_d6: {ball: C4}
  ft_d7: {ball: G4}
  ft_d8: {ball: H4}
  ft_d9: {ball: A3}
  ft_d10: {ball: C3}
  ft_d11: {ball: D1}
  ft_d12: {ball: E4}
  ft_d13: {ball: A2}
  ft_d14: {ball: E1}
  ft_d15: {ball: F4}
  ft_be0: {ball: D4}
  ft_be1: {ball: A1}
  ft_clk: {ball: A6}
  ft_rxf_n: {ball: G3}
  ft_txe_n: {ball: F3}
  ft_wr_n: {ball: B1}
  ft_rd_n: {ball: J1}
  ft_oe_n: {ball: H3}
