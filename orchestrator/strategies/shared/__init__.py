"""What several strategies use: budgets, layers, estimates, and the paper's sparsification."""
