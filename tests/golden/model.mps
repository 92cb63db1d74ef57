NAME twtlc FREE
ROWS
 N cost
 L one_rule(job)
 E state(0,0,0)
 L keep(not_A,0)
 E state(0,1,1)
 L when(B,1)
 L need(A,1)
 E state(0,2,3)
 L when(B,2)
 L need(A,2)
 L need(job_late1,2)
 E state(0,3,4)
 L nobody(B,3)
 L need(not_B,3)
 E state(0,4,5)
 L nobody(B,4)
 L need(not_B,4)
 E arrive(s,0)
 L leave(s,0)
 E arrive(b,1)
 E leave(b,1)
 L lobby(b,1)
 E arrive(b,2)
 E leave(b,2)
 L lobby(b,2)
 E arrive(b,3)
 E leave(b,3)
 L lobby(b,3)
 E arrive(b,4)
 L lobby(b,4)
 E arrive(a,1)
 L leave(a,1)
 E arrive(a,2)
 L leave(a,2)
COLUMNS
 model(97e57047f7e4) cost 0
 MARKER 'MARKER' 'INTORG'
 at(s,0) cost 0
 at(s,0) arrive(s,0) 1
 at(s,0) leave(s,0) -1
 pick(job_late1) cost 1
 pick(job_late1) one_rule(job) 1
 pick(job_late1) need(job_late1,2) -1
 run(0,0,0,1) cost 0
 run(0,0,0,1) state(0,0,0) 1
 run(0,0,0,1) keep(not_A,0) 1
 run(0,0,0,1) state(0,1,1) -1
 run(0,1,1,3) cost 0
 run(0,1,1,3) state(0,1,1) 1
 run(0,1,1,3) need(A,1) 1
 run(0,1,1,3) state(0,2,3) -1
 edit(A____B,1,1) cost 1
 edit(A____B,1,1) when(B,1) 1
 edit(A____B,1,1) need(A,1) -1
 at(b,1) cost 0
 at(b,1) when(B,1) -1
 at(b,1) arrive(b,1) 1
 at(b,1) leave(b,1) -1
 at(a,1) cost 0
 at(a,1) need(A,1) -1
 at(a,1) arrive(a,1) 1
 at(a,1) leave(a,1) -1
 run(0,2,3,4) cost 0
 run(0,2,3,4) state(0,2,3) 1
 run(0,2,3,4) need(A,2) 1
 run(0,2,3,4) need(job_late1,2) 1
 run(0,2,3,4) state(0,3,4) -1
 edit(A____B,1,2) cost 1
 edit(A____B,1,2) when(B,2) 1
 edit(A____B,1,2) need(A,2) -1
 at(b,2) cost 0
 at(b,2) when(B,2) -1
 at(b,2) arrive(b,2) 1
 at(b,2) leave(b,2) -1
 at(a,2) cost 0
 at(a,2) need(A,2) -1
 at(a,2) arrive(a,2) 1
 at(a,2) leave(a,2) -1
 run(0,3,4,6) cost 0
 run(0,3,4,6) state(0,3,4) 1
 run(0,3,4,6) need(not_B,3) 1
 run(0,3,4,5) cost 0
 run(0,3,4,5) state(0,3,4) 1
 run(0,3,4,5) state(0,4,5) -1
 at(b,3) cost 0
 at(b,3) nobody(B,3) 1
 at(b,3) arrive(b,3) 1
 at(b,3) leave(b,3) -1
 empty(B,3) cost 0
 empty(B,3) nobody(B,3) 1
 empty(B,3) need(not_B,3) -1
 run(0,4,5,6) cost 0
 run(0,4,5,6) state(0,4,5) 1
 run(0,4,5,6) need(not_B,4) 1
 at(b,4) cost 0
 at(b,4) nobody(B,4) 1
 at(b,4) arrive(b,4) 1
 empty(B,4) cost 0
 empty(B,4) nobody(B,4) 1
 empty(B,4) need(not_B,4) -1
 go(s,0,b,1) cost 1
 go(s,0,b,1) leave(s,0) 1
 go(s,0,b,1) lobby(b,1) -1
 go(s,0,a,1) cost 5
 go(s,0,a,1) leave(s,0) 1
 go(s,0,a,1) arrive(a,1) -1
 wait(b,1) cost 0
 wait(b,1) leave(b,1) 1
 wait(b,1) arrive(b,2) -1
 queue(b,1) cost 0
 queue(b,1) lobby(b,1) 1
 queue(b,1) lobby(b,2) -1
 park(b,1) cost 1
 park(b,1) leave(b,1) 1
 wait(b,2) cost 0
 wait(b,2) leave(b,2) 1
 wait(b,2) arrive(b,3) -1
 queue(b,2) cost 0
 queue(b,2) lobby(b,2) 1
 queue(b,2) lobby(b,3) -1
 park(b,2) cost 1
 park(b,2) leave(b,2) 1
 wait(b,3) cost 0
 wait(b,3) leave(b,3) 1
 wait(b,3) arrive(b,4) -1
 queue(b,3) cost 0
 queue(b,3) lobby(b,3) 1
 queue(b,3) lobby(b,4) -1
 park(b,3) cost 1
 park(b,3) leave(b,3) 1
 enter(b,1) cost 0
 enter(b,1) arrive(b,1) -1
 enter(b,1) lobby(b,1) 1
 enter(b,2) cost 0
 enter(b,2) arrive(b,2) -1
 enter(b,2) lobby(b,2) 1
 enter(b,3) cost 0
 enter(b,3) arrive(b,3) -1
 enter(b,3) lobby(b,3) 1
 enter(b,4) cost 0
 enter(b,4) arrive(b,4) -1
 enter(b,4) lobby(b,4) 1
 go(b,1,b,3) cost 2
 go(b,1,b,3) leave(b,1) 1
 go(b,1,b,3) lobby(b,3) -1
 go(b,2,b,4) cost 2
 go(b,2,b,4) leave(b,2) 1
 go(b,2,b,4) lobby(b,4) -1
 wait(a,1) cost 0
 wait(a,1) leave(a,1) 1
 wait(a,1) arrive(a,2) -1
 go(a,1,b,3) cost 6
 go(a,1,b,3) lobby(b,3) -1
 go(a,1,b,3) leave(a,1) 1
 go(a,2,b,4) cost 6
 go(a,2,b,4) lobby(b,4) -1
 go(a,2,b,4) leave(a,2) 1
 MARKER 'MARKER' 'INTEND'
RHS
 rhs one_rule(job) 1
 rhs state(0,0,0) 1
 rhs keep(not_A,0) 1
 rhs nobody(B,3) 1
 rhs nobody(B,4) 1
 rhs arrive(s,0) 1
BOUNDS
 LO bound model(97e57047f7e4) 1
 UP bound model(97e57047f7e4) 1
 UP bound at(s,0) 1
 UP bound pick(job_late1) 1
 UP bound run(0,0,0,1) 1
 UP bound run(0,1,1,3) 1
 UP bound edit(A____B,1,1) 1
 UP bound at(b,1) 1
 UP bound at(a,1) 1
 UP bound run(0,2,3,4) 1
 UP bound edit(A____B,1,2) 1
 UP bound at(b,2) 1
 UP bound at(a,2) 1
 UP bound run(0,3,4,6) 1
 UP bound run(0,3,4,5) 1
 UP bound at(b,3) 1
 UP bound empty(B,3) 1
 UP bound run(0,4,5,6) 1
 UP bound at(b,4) 1
 UP bound empty(B,4) 1
 UP bound go(s,0,b,1) 1
 UP bound go(s,0,a,1) 1
 UP bound wait(b,1) 1
 UP bound queue(b,1) 1
 UP bound park(b,1) 1
 UP bound wait(b,2) 1
 UP bound queue(b,2) 1
 UP bound park(b,2) 1
 UP bound wait(b,3) 1
 UP bound queue(b,3) 1
 UP bound park(b,3) 1
 UP bound enter(b,1) 1
 UP bound enter(b,2) 1
 UP bound enter(b,3) 1
 UP bound enter(b,4) 1
 UP bound go(b,1,b,3) 1
 UP bound go(b,2,b,4) 1
 UP bound wait(a,1) 1
 UP bound go(a,1,b,3) 1
 UP bound go(a,2,b,4) 1
ENDATA
