NAME twtlc FREE
ROWS
 N cost
 E state(0,0,0)
 E state(0,1,1)
 L nobody(A,1)
 L need(not_A,1)
 E state(0,2,2)
 L nobody(A,2)
 L need(not_A,2)
 E state(0,3,3)
 L need(A,3)
 E arrive(s,0)
 L leave(s,0)
 E arrive(a,1)
 E leave(a,1)
 L lobby(a,1)
 E arrive(a,2)
 E leave(a,2)
 L lobby(a,2)
 E arrive(a,3)
 L lobby(a,3)
COLUMNS
 model(fbd8ffe9bb29) cost 0
 MARKER 'MARKER' 'INTORG'
 at(s,0) cost 0
 at(s,0) arrive(s,0) 1
 at(s,0) leave(s,0) -1
 run(0,0,0,1) cost 0
 run(0,0,0,1) state(0,0,0) 1
 run(0,0,0,1) state(0,1,1) -1
 run(0,1,1,2) cost 0
 run(0,1,1,2) state(0,1,1) 1
 run(0,1,1,2) need(not_A,1) 1
 run(0,1,1,2) state(0,2,2) -1
 at(a,1) cost 0
 at(a,1) nobody(A,1) 1
 at(a,1) arrive(a,1) 1
 at(a,1) leave(a,1) -1
 empty(A,1) cost 0
 empty(A,1) nobody(A,1) 1
 empty(A,1) need(not_A,1) -1
 run(0,2,2,3) cost 0
 run(0,2,2,3) state(0,2,2) 1
 run(0,2,2,3) need(not_A,2) 1
 run(0,2,2,3) state(0,3,3) -1
 at(a,2) cost 0
 at(a,2) nobody(A,2) 1
 at(a,2) arrive(a,2) 1
 at(a,2) leave(a,2) -1
 empty(A,2) cost 0
 empty(A,2) nobody(A,2) 1
 empty(A,2) need(not_A,2) -1
 run(0,3,3,4) cost 0
 run(0,3,3,4) state(0,3,3) 1
 run(0,3,3,4) need(A,3) 1
 at(a,3) cost 0
 at(a,3) need(A,3) -1
 at(a,3) arrive(a,3) 1
 go(s,0,a,1) cost 1
 go(s,0,a,1) leave(s,0) 1
 go(s,0,a,1) lobby(a,1) -1
 wait(a,1) cost 0
 wait(a,1) leave(a,1) 1
 wait(a,1) arrive(a,2) -1
 queue(a,1) cost 0
 queue(a,1) lobby(a,1) 1
 queue(a,1) lobby(a,2) -1
 wait(a,2) cost 0
 wait(a,2) leave(a,2) 1
 wait(a,2) arrive(a,3) -1
 queue(a,2) cost 0
 queue(a,2) lobby(a,2) 1
 queue(a,2) lobby(a,3) -1
 enter(a,1) cost 0
 enter(a,1) arrive(a,1) -1
 enter(a,1) lobby(a,1) 1
 enter(a,2) cost 0
 enter(a,2) arrive(a,2) -1
 enter(a,2) lobby(a,2) 1
 enter(a,3) cost 0
 enter(a,3) arrive(a,3) -1
 enter(a,3) lobby(a,3) 1
 MARKER 'MARKER' 'INTEND'
RHS
 rhs state(0,0,0) 1
 rhs nobody(A,1) 1
 rhs nobody(A,2) 1
 rhs arrive(s,0) 1
BOUNDS
 LO bound model(fbd8ffe9bb29) 1
 UP bound model(fbd8ffe9bb29) 1
 UP bound at(s,0) 1
 UP bound run(0,0,0,1) 1
 UP bound run(0,1,1,2) 1
 UP bound at(a,1) 1
 UP bound empty(A,1) 1
 UP bound run(0,2,2,3) 1
 UP bound at(a,2) 1
 UP bound empty(A,2) 1
 UP bound run(0,3,3,4) 1
 UP bound at(a,3) 1
 UP bound go(s,0,a,1) 1
 UP bound wait(a,1) 1
 UP bound queue(a,1) 1
 UP bound wait(a,2) 1
 UP bound queue(a,2) 1
 UP bound enter(a,1) 1
 UP bound enter(a,2) 1
 UP bound enter(a,3) 1
ENDATA
