"""What several strategies use.

budget        cuts a round down to what is left of the budget
estimates     expected values, from imagined realizations
improvements  the parts of a solution that would raise the confirmed value
layers        several optima for one round
sparsify      the paper's Algorithm 1
"""
