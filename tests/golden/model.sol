solution status: optimal solution found
objective value: 5
at(s,0) 1
pick(job_late1) 1
run(0,0,0,1) 1
run(0,1,1,3) 1
edit(A____B,1,1) 1
at(b,1) 1
run(0,2,3,4) 1
edit(A____B,1,2) 1
at(b,2) 1
run(0,3,4,5) 1
empty(B,3) 1
run(0,4,5,6) 1
empty(B,4) 1
go(s,0,b,1) 1
wait(b,1) 1
park(b,2) 1
enter(b,1) 1
model(97e57047f7e4) 1
