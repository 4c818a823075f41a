"""The allowances for rounding, on which verdicts in floating point rest."""

PER_GATE, PER_BLOCK, PER_MATCH, PER_FUSED_STEP = 3e-15, 2e-14, 5e-14, 1e-14
