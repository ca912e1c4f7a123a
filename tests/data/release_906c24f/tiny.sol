orcon 1.0.0: Status optimal: the objective is 1.
The or-violation is 0, and that of the other constraints is 0.
The point is S-stationary (residual 0). MPOC-LICQ fails, and MPOC-MFCQ fails.
No feasible point lies below 1, by a search of 3 nodes, so this is the global minimum within the gap.

Options
3
1
1
0
1
1
2
2
-2
0
2
objno 0 0
suffix 4 0 13 0 0
ipopt_zU_out
suffix 4 0 13 0 0
ipopt_zL_out
