"""The paper's CP-SAT model of selection, timing, assignment and E_fc, as a relaxation."""
