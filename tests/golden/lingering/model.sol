solution status: optimal solution found
objective value: 1
at(s,0) 1
run(0,0,0,1) 1
run(0,1,1,2) 1
empty(A,1) 1
run(0,2,2,3) 1
empty(A,2) 1
run(0,3,3,4) 1
at(a,3) 1
go(s,0,a,1) 1
queue(a,1) 1
queue(a,2) 1
enter(a,3) 1
model(fbd8ffe9bb29) 1
