// Our own model of the one cell for which yosys has only a black box.

// No PLL is simulated: the testbench puts the bridge's clock on the oscillator pin, and this passes it on.
module SB_PLL40_CORE #(parameter FEEDBACK_PATH = "SIMPLE", DIVR = 0, DIVF = 0, DIVQ = 0, FILTER_RANGE = 0,
        DELAY_ADJUSTMENT_MODE_FEEDBACK = "", DELAY_ADJUSTMENT_MODE_RELATIVE = "", PLLOUT_SELECT = "", FDA_FEEDBACK = 0,
        FDA_RELATIVE = 0, SHIFTREG_DIV_MODE = 0, ENABLE_ICEGATE = 0, TEST_MODE = 0)
    (input REFERENCECLK, RESETB, BYPASS, EXTFEEDBACK, LATCHINPUTVALUE, SDI, SCLK, input [7:0] DYNAMICDELAY,
     output PLLOUTGLOBAL, PLLOUTCORE, LOCK, SDO);
    assign PLLOUTGLOBAL = REFERENCECLK & RESETB & ~BYPASS;
endmodule
