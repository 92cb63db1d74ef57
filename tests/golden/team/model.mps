NAME twtlc FREE
ROWS
 N cost
 E state(0,0,0)
 E state(0,1,2)
 L need(scout_at_A,1)
 E state(0,2,1)
 L need(scout_at_B,2)
 E state(0,3,3)
 L need(scout_at_B,3)
 E state(1,0,0)
 E state(1,1,1)
 L when(B,1)
 L need(2_at_B,1)
 E state(1,2,2)
 L when(B,2)
 L need(2_at_B,2)
 L nobody(r1_at_A,2)
 L need(not_r1_at_A,2)
 E state(1,3,3)
 L when(B,3)
 L need(2_at_B,3)
 L nobody(r1_at_A,3)
 L need(not_r1_at_A,3)
 L share(2_at_B,1)
 L share(2_at_B,2)
 L share(2_at_B,3)
 L credits(2_at_B,1)
 L credits(2_at_B,2)
 L credits(2_at_B,3)
 E state(2,0,0)
 E state(2,1,1)
 L need(B,1)
 E state(2,2,3)
 L need(B,2)
 E state(2,3,4)
 L need(B,3)
 L ended(0)
 L goes_on(0)
 L goes_on(0)2
 L goes_on(0)3
 L ended(1)
 L goes_on(1)
 L goes_on(1)2
 L goes_on(1)3
 L ended(2)
 L goes_on(2)
 L goes_on(2)2
 L goes_on(2)3
 L ended(3)
 L goes_on(3)
 L goes_on(3)2
 L goes_on(3)3
 L count(1)
 L count(2)
 L count(3)
 L lobby(r1,t,2)
 L lobby(r1,t,3)
 L lobby(r1,s,2)
 L lobby(r1,s,3)
 E arrive(r1,t,0)
 E leave(r1,t,0)
 E arrive(r1,t,1)
 E leave(r1,t,1)
 E arrive(r1,t,2)
 E leave(r1,t,2)
 E arrive(r1,t,3)
 E arrive(r1,b,1)
 L leave(r1,b,1)
 E arrive(r1,b,2)
 L leave(r1,b,2)
 E arrive(r1,b,3)
 E arrive(r1,a,2)
 E leave(r1,a,2)
 E arrive(r1,a,3)
 E arrive(r1,s,1)
 E leave(r1,s,1)
 E arrive(r1,s,2)
 E leave(r1,s,2)
 E arrive(r1,s,3)
 L lobby(scout,s,2)
 L lobby(scout,s,3)
 L lobby(scout,a,2)
 L lobby(scout,a,3)
 L lobby(scout,t,2)
 L lobby(scout,t,3)
 E arrive(scout,s,0)
 E leave(scout,s,0)
 E arrive(scout,s,1)
 E leave(scout,s,1)
 E arrive(scout,s,2)
 E leave(scout,s,2)
 E arrive(scout,s,3)
 E arrive(scout,a,1)
 E leave(scout,a,1)
 E arrive(scout,a,2)
 E leave(scout,a,2)
 E arrive(scout,a,3)
 E arrive(scout,b,1)
 L leave(scout,b,1)
 E arrive(scout,b,2)
 L leave(scout,b,2)
 E arrive(scout,b,3)
 E arrive(scout,t,1)
 E leave(scout,t,1)
 E arrive(scout,t,2)
 E leave(scout,t,2)
 E arrive(scout,t,3)
 L room(t,1)
 L room(t,2)
 L room(t,3)
 L room(a,2)
 L room(a,3)
 L room(s,1)
 L room(s,2)
 L room(s,3)
 L room(a,1)
 L lane(s,a,1)
 L lane(s,a,2)
 L lane(s,t,1)
 L lane(s,t,2)
 L lane(s,t,0)
 L lane(s,a,0)
 L served(0,2)
 L served(0,3)
 L once(0,3)
 L driven(0,0,1)
 L driven(0,0,3)
 L driven(0,0,2)
 L driven(0,1,2)
 L driven(0,1,3)
 L driven(0,3,1)
 L driven(0,3,2)
 E through(0,1)
 E through(0,3)
 L reached(0)
 L served(1,1)
 L served(1,2)
 L once(1,2)
 L served(1,3)
 L once(1,3)
 L served(1,1)2
 L served(1,2)2
 L once(1,2)2
 L served(1,3)2
 L once(1,3)2
 L served(1,1)3
 L served(1,2)3
 L once(1,2)3
 L served(1,3)3
 L once(1,3)3
 L driven(1,0,1)
 L driven(1,1,0)
 L driven(1,3,0)
 L driven(1,3,2)
 L driven(1,0,2)
 L driven(1,0,1)2
 L driven(1,0,3)
 L driven(1,0,2)2
 L driven(1,1,2)
 L driven(1,1,3)
 L driven(1,3,1)
 L driven(1,3,2)2
 E through(1,1)
 E through(1,0)
 E through(1,1)2
 E through(1,3)
 L reached(1)
 L reached(1)2
 L reached(1)3
COLUMNS
 model(db175e32b637) cost 0
 MARKER 'MARKER' 'INTORG'
 at(r1,t,0) cost 0
 at(r1,t,0) arrive(r1,t,0) 1
 at(r1,t,0) leave(r1,t,0) -1
 at(scout,s,0) cost 0
 at(scout,s,0) arrive(scout,s,0) 1
 at(scout,s,0) leave(scout,s,0) -1
 run(0,0,0,2) cost 0
 run(0,0,0,2) state(0,0,0) 1
 run(0,0,0,2) state(0,1,2) -1
 run(0,0,0,2) ended(0) -1
 run(0,0,0,2) goes_on(0) 1
 run(0,1,2,1) cost 0
 run(0,1,2,1) state(0,1,2) 1
 run(0,1,2,1) need(scout_at_A,1) 1
 run(0,1,2,1) state(0,2,1) -1
 run(0,1,2,1) ended(1) -1
 run(0,1,2,1) goes_on(1) 1
 at(scout,a,1) cost 0
 at(scout,a,1) need(scout_at_A,1) -1
 at(scout,a,1) arrive(scout,a,1) 1
 at(scout,a,1) leave(scout,a,1) -1
 at(scout,a,1) room(a,1) 1
 run(0,2,1,4) cost 0
 run(0,2,1,4) state(0,2,1) 1
 run(0,2,1,4) need(scout_at_B,2) 1
 run(0,2,1,4) ended(2) -1
 run(0,2,1,4) goes_on(2) 1
 run(0,2,1,4) served(0,2) 1
 run(0,2,1,4) reached(0) 1
 run(0,2,1,3) cost 0
 run(0,2,1,3) state(0,2,1) 1
 run(0,2,1,3) state(0,3,3) -1
 run(0,2,1,3) ended(2) -1
 run(0,2,1,3) goes_on(2) 1
 at(scout,b,2) cost 0
 at(scout,b,2) need(scout_at_B,2) -1
 at(scout,b,2) when(B,2) -1
 at(scout,b,2) need(B,2) -1
 at(scout,b,2) count(2) -1
 at(scout,b,2) arrive(scout,b,2) 1
 at(scout,b,2) leave(scout,b,2) -1
 at(scout,b,2) served(0,2) -1
 at(scout,b,2) served(1,2) -1
 at(scout,b,2) served(1,2)2 -1
 at(scout,b,2) served(1,2)3 -1
 run(0,3,3,4) cost 0
 run(0,3,3,4) state(0,3,3) 1
 run(0,3,3,4) need(scout_at_B,3) 1
 run(0,3,3,4) ended(3) -1
 run(0,3,3,4) goes_on(3) 1
 run(0,3,3,4) served(0,3) 1
 run(0,3,3,4) once(0,3) 1
 run(0,3,3,4) reached(0) 1
 at(scout,b,3) cost 0
 at(scout,b,3) need(scout_at_B,3) -1
 at(scout,b,3) when(B,3) -1
 at(scout,b,3) need(B,3) -1
 at(scout,b,3) count(3) -1
 at(scout,b,3) arrive(scout,b,3) 1
 at(scout,b,3) served(0,3) -1
 at(scout,b,3) served(1,3) -1
 at(scout,b,3) served(1,3)2 -1
 at(scout,b,3) served(1,3)3 -1
 run(1,0,0,1) cost 0
 run(1,0,0,1) state(1,0,0) 1
 run(1,0,0,1) state(1,1,1) -1
 run(1,0,0,1) ended(0) -1
 run(1,0,0,1) goes_on(0)2 1
 run(1,1,1,4) cost 0
 run(1,1,1,4) state(1,1,1) 1
 run(1,1,1,4) need(2_at_B,1) 1
 run(1,1,1,4) share(2_at_B,1) -1
 run(1,1,1,4) ended(1) -1
 run(1,1,1,4) goes_on(1)2 1
 run(1,1,1,4) served(1,1)2 1
 run(1,1,1,4) reached(1)2 1
 run(1,1,1,2) cost 0
 run(1,1,1,2) state(1,1,1) 1
 run(1,1,1,2) state(1,2,2) -1
 run(1,1,1,2) ended(1) -1
 run(1,1,1,2) goes_on(1)2 1
 edit(2_at_B____B,1,1) cost 9
 edit(2_at_B____B,1,1) when(B,1) 1
 edit(2_at_B____B,1,1) need(2_at_B,1) -1
 edit(2_at_B____B,1,1) credits(2_at_B,1) -1
 at(r1,b,1) cost 0
 at(r1,b,1) when(B,1) -1
 at(r1,b,1) need(B,1) -1
 at(r1,b,1) count(1) -1
 at(r1,b,1) arrive(r1,b,1) 1
 at(r1,b,1) leave(r1,b,1) -1
 at(r1,b,1) served(1,1) -1
 at(r1,b,1) served(1,1)2 -1
 at(r1,b,1) served(1,1)3 -1
 at(scout,b,1) cost 0
 at(scout,b,1) when(B,1) -1
 at(scout,b,1) need(B,1) -1
 at(scout,b,1) count(1) -1
 at(scout,b,1) arrive(scout,b,1) 1
 at(scout,b,1) leave(scout,b,1) -1
 at(scout,b,1) served(1,1) -1
 at(scout,b,1) served(1,1)2 -1
 at(scout,b,1) served(1,1)3 -1
 enough(2_at_B,1) cost 0
 enough(2_at_B,1) need(2_at_B,1) -1
 enough(2_at_B,1) count(1) 2
 run(1,2,2,4) cost 0
 run(1,2,2,4) state(1,2,2) 1
 run(1,2,2,4) need(2_at_B,2) 1
 run(1,2,2,4) need(not_r1_at_A,2) 1
 run(1,2,2,4) share(2_at_B,2) -1
 run(1,2,2,4) ended(2) -1
 run(1,2,2,4) goes_on(2)2 1
 run(1,2,2,4) served(1,2)2 1
 run(1,2,2,4) once(1,2)2 1
 run(1,2,2,4) reached(1)2 1
 run(1,2,2,3) cost 0
 run(1,2,2,3) state(1,2,2) 1
 run(1,2,2,3) need(not_r1_at_A,2) 1
 run(1,2,2,3) state(1,3,3) -1
 run(1,2,2,3) ended(2) -1
 run(1,2,2,3) goes_on(2)2 1
 edit(2_at_B____B,1,2) cost 9
 edit(2_at_B____B,1,2) when(B,2) 1
 edit(2_at_B____B,1,2) need(2_at_B,2) -1
 edit(2_at_B____B,1,2) credits(2_at_B,2) -1
 at(r1,b,2) cost 0
 at(r1,b,2) when(B,2) -1
 at(r1,b,2) need(B,2) -1
 at(r1,b,2) count(2) -1
 at(r1,b,2) arrive(r1,b,2) 1
 at(r1,b,2) leave(r1,b,2) -1
 at(r1,b,2) served(1,2) -1
 at(r1,b,2) served(1,2)2 -1
 at(r1,b,2) served(1,2)3 -1
 enough(2_at_B,2) cost 0
 enough(2_at_B,2) need(2_at_B,2) -1
 enough(2_at_B,2) count(2) 2
 at(r1,a,2) cost 0
 at(r1,a,2) nobody(r1_at_A,2) 1
 at(r1,a,2) arrive(r1,a,2) 1
 at(r1,a,2) leave(r1,a,2) -1
 at(r1,a,2) room(a,2) 1
 empty(r1_at_A,2) cost 0
 empty(r1_at_A,2) nobody(r1_at_A,2) 1
 empty(r1_at_A,2) need(not_r1_at_A,2) -1
 run(1,3,3,4) cost 0
 run(1,3,3,4) state(1,3,3) 1
 run(1,3,3,4) need(2_at_B,3) 1
 run(1,3,3,4) need(not_r1_at_A,3) 1
 run(1,3,3,4) share(2_at_B,3) -1
 run(1,3,3,4) ended(3) -1
 run(1,3,3,4) goes_on(3)2 1
 run(1,3,3,4) served(1,3)2 1
 run(1,3,3,4) once(1,3)2 1
 run(1,3,3,4) reached(1)2 1
 edit(2_at_B____B,1,3) cost 9
 edit(2_at_B____B,1,3) when(B,3) 1
 edit(2_at_B____B,1,3) need(2_at_B,3) -1
 edit(2_at_B____B,1,3) credits(2_at_B,3) -1
 at(r1,b,3) cost 0
 at(r1,b,3) when(B,3) -1
 at(r1,b,3) need(B,3) -1
 at(r1,b,3) count(3) -1
 at(r1,b,3) arrive(r1,b,3) 1
 at(r1,b,3) served(1,3) -1
 at(r1,b,3) served(1,3)2 -1
 at(r1,b,3) served(1,3)3 -1
 enough(2_at_B,3) cost 0
 enough(2_at_B,3) need(2_at_B,3) -1
 enough(2_at_B,3) count(3) 2
 at(r1,a,3) cost 0
 at(r1,a,3) nobody(r1_at_A,3) 1
 at(r1,a,3) arrive(r1,a,3) 1
 at(r1,a,3) room(a,3) 1
 empty(r1_at_A,3) cost 0
 empty(r1_at_A,3) nobody(r1_at_A,3) 1
 empty(r1_at_A,3) need(not_r1_at_A,3) -1
 MARKER 'MARKER' 'INTEND'
 credited(2_at_B,1) cost 0
 credited(2_at_B,1) share(2_at_B,1) 1
 credited(2_at_B,1) credits(2_at_B,1) 1
 credited(2_at_B,1) served(1,1) 1
 credited(2_at_B,1) served(1,1)2 -1
 credited(2_at_B,1) reached(1) 1
 credited(2_at_B,1) reached(1)2 -1
 credited(2_at_B,2) cost 0
 credited(2_at_B,2) share(2_at_B,2) 1
 credited(2_at_B,2) credits(2_at_B,2) 1
 credited(2_at_B,2) served(1,2) 1
 credited(2_at_B,2) once(1,2) 1
 credited(2_at_B,2) served(1,2)2 -1
 credited(2_at_B,2) once(1,2)2 -1
 credited(2_at_B,2) reached(1) 1
 credited(2_at_B,2) reached(1)2 -1
 credited(2_at_B,3) cost 0
 credited(2_at_B,3) share(2_at_B,3) 1
 credited(2_at_B,3) credits(2_at_B,3) 1
 credited(2_at_B,3) served(1,3) 1
 credited(2_at_B,3) once(1,3) 1
 credited(2_at_B,3) served(1,3)2 -1
 credited(2_at_B,3) once(1,3)2 -1
 credited(2_at_B,3) reached(1) 1
 credited(2_at_B,3) reached(1)2 -1
 MARKER 'MARKER' 'INTORG'
 run(2,0,0,1) cost 0
 run(2,0,0,1) state(2,0,0) 1
 run(2,0,0,1) state(2,1,1) -1
 run(2,0,0,1) ended(0) -1
 run(2,0,0,1) goes_on(0)3 1
 run(2,1,1,5) cost 0
 run(2,1,1,5) state(2,1,1) 1
 run(2,1,1,5) need(B,1) 1
 run(2,1,1,5) ended(1) -1
 run(2,1,1,5) goes_on(1)3 1
 run(2,1,1,5) served(1,1)3 1
 run(2,1,1,5) reached(1)3 1
 run(2,1,1,3) cost 0
 run(2,1,1,3) state(2,1,1) 1
 run(2,1,1,3) state(2,2,3) -1
 run(2,1,1,3) ended(1) -1
 run(2,1,1,3) goes_on(1)3 1
 run(2,2,3,5) cost 0
 run(2,2,3,5) state(2,2,3) 1
 run(2,2,3,5) need(B,2) 1
 run(2,2,3,5) ended(2) -1
 run(2,2,3,5) goes_on(2)3 1
 run(2,2,3,5) served(1,2)3 1
 run(2,2,3,5) once(1,2)3 1
 run(2,2,3,5) reached(1)3 1
 run(2,2,3,4) cost 0
 run(2,2,3,4) state(2,2,3) 1
 run(2,2,3,4) state(2,3,4) -1
 run(2,2,3,4) ended(2) -1
 run(2,2,3,4) goes_on(2)3 1
 run(2,3,4,5) cost 0
 run(2,3,4,5) state(2,3,4) 1
 run(2,3,4,5) need(B,3) 1
 run(2,3,4,5) ended(3) -1
 run(2,3,4,5) goes_on(3)3 1
 run(2,3,4,5) served(1,3)3 1
 run(2,3,4,5) once(1,3)3 1
 run(2,3,4,5) reached(1)3 1
 running(0) cost 0
 running(0) ended(0) 1
 running(0) goes_on(0) -1
 running(0) goes_on(0)2 -1
 running(0) goes_on(0)3 -1
 running(1) cost 0.5
 running(1) ended(1) 1
 running(1) goes_on(1) -1
 running(1) goes_on(1)2 -1
 running(1) goes_on(1)3 -1
 running(2) cost 0.5
 running(2) ended(2) 1
 running(2) goes_on(2) -1
 running(2) goes_on(2)2 -1
 running(2) goes_on(2)3 -1
 running(3) cost 0.5
 running(3) ended(3) 1
 running(3) goes_on(3) -1
 running(3) goes_on(3)2 -1
 running(3) goes_on(3)3 -1
 at(r1,s,1) cost 0
 at(r1,s,1) arrive(r1,s,1) 1
 at(r1,s,1) leave(r1,s,1) -1
 at(r1,s,1) room(s,1) 1
 at(r1,s,2) cost 0
 at(r1,s,2) arrive(r1,s,2) 1
 at(r1,s,2) leave(r1,s,2) -1
 at(r1,s,2) room(s,2) 1
 at(r1,s,3) cost 0
 at(r1,s,3) arrive(r1,s,3) 1
 at(r1,s,3) room(s,3) 1
 at(r1,t,1) cost 0
 at(r1,t,1) arrive(r1,t,1) 1
 at(r1,t,1) leave(r1,t,1) -1
 at(r1,t,1) room(t,1) 1
 at(r1,t,2) cost 0
 at(r1,t,2) arrive(r1,t,2) 1
 at(r1,t,2) leave(r1,t,2) -1
 at(r1,t,2) room(t,2) 1
 at(r1,t,3) cost 0
 at(r1,t,3) arrive(r1,t,3) 1
 at(r1,t,3) room(t,3) 1
 go(r1,s,1,a,2) cost 1
 go(r1,s,1,a,2) arrive(r1,a,2) -1
 go(r1,s,1,a,2) leave(r1,s,1) 1
 go(r1,s,1,a,2) lane(s,a,1) 1
 go(r1,s,1,a,2) driven(1,0,1) -1
 go(r1,s,2,a,3) cost 1
 go(r1,s,2,a,3) arrive(r1,a,3) -1
 go(r1,s,2,a,3) leave(r1,s,2) 1
 go(r1,s,2,a,3) lane(s,a,2) 1
 go(r1,s,2,a,3) driven(1,0,1) -1
 go(r1,s,1,t,2) cost 1
 go(r1,s,1,t,2) arrive(r1,t,2) -1
 go(r1,s,1,t,2) leave(r1,s,1) 1
 go(r1,s,1,t,2) lane(s,t,1) 1
 go(r1,s,2,t,3) cost 1
 go(r1,s,2,t,3) arrive(r1,t,3) -1
 go(r1,s,2,t,3) leave(r1,s,2) 1
 go(r1,s,2,t,3) lane(s,t,2) 1
 go(r1,a,2,s,3) cost 1
 go(r1,a,2,s,3) leave(r1,a,2) 1
 go(r1,a,2,s,3) arrive(r1,s,3) -1
 go(r1,a,2,s,3) lane(s,a,2) 1
 go(r1,a,2,s,3) driven(1,1,0) -1
 go(r1,t,0,s,1) cost 1
 go(r1,t,0,s,1) leave(r1,t,0) 1
 go(r1,t,0,s,1) arrive(r1,s,1) -1
 go(r1,t,0,s,1) lane(s,t,0) 1
 go(r1,t,0,s,1) driven(1,3,0) -1
 go(r1,t,1,s,2) cost 1
 go(r1,t,1,s,2) leave(r1,t,1) 1
 go(r1,t,1,s,2) arrive(r1,s,2) -1
 go(r1,t,1,s,2) lane(s,t,1) 1
 go(r1,t,1,s,2) driven(1,3,0) -1
 go(r1,t,2,s,3) cost 1
 go(r1,t,2,s,3) leave(r1,t,2) 1
 go(r1,t,2,s,3) arrive(r1,s,3) -1
 go(r1,t,2,s,3) lane(s,t,2) 1
 go(r1,t,2,s,3) driven(1,3,0) -1
 wait(r1,t,0) cost 0
 wait(r1,t,0) leave(r1,t,0) 1
 wait(r1,t,0) arrive(r1,t,1) -1
 park(r1,t,0) cost 3
 park(r1,t,0) leave(r1,t,0) 1
 wait(r1,t,1) cost 0
 wait(r1,t,1) leave(r1,t,1) 1
 wait(r1,t,1) arrive(r1,t,2) -1
 park(r1,t,1) cost 3
 park(r1,t,1) leave(r1,t,1) 1
 wait(r1,t,2) cost 0
 wait(r1,t,2) leave(r1,t,2) 1
 wait(r1,t,2) arrive(r1,t,3) -1
 park(r1,t,2) cost 3
 park(r1,t,2) leave(r1,t,2) 1
 go(r1,t,0,t,2) cost 6
 go(r1,t,0,t,2) lobby(r1,t,2) -1
 go(r1,t,0,t,2) leave(r1,t,0) 1
 go(r1,t,1,t,3) cost 6
 go(r1,t,1,t,3) lobby(r1,t,3) -1
 go(r1,t,1,t,3) leave(r1,t,1) 1
 go(r1,t,0,b,1) cost 3
 go(r1,t,0,b,1) leave(r1,t,0) 1
 go(r1,t,0,b,1) arrive(r1,b,1) -1
 go(r1,t,0,b,1) driven(1,3,2) -1
 go(r1,t,1,b,2) cost 3
 go(r1,t,1,b,2) leave(r1,t,1) 1
 go(r1,t,1,b,2) arrive(r1,b,2) -1
 go(r1,t,1,b,2) once(1,2) -1
 go(r1,t,1,b,2) once(1,2)2 -1
 go(r1,t,1,b,2) once(1,2)3 -1
 go(r1,t,1,b,2) driven(1,3,2) -1
 go(r1,t,2,b,3) cost 3
 go(r1,t,2,b,3) leave(r1,t,2) 1
 go(r1,t,2,b,3) arrive(r1,b,3) -1
 go(r1,t,2,b,3) once(1,3) -1
 go(r1,t,2,b,3) once(1,3)2 -1
 go(r1,t,2,b,3) once(1,3)3 -1
 go(r1,t,2,b,3) driven(1,3,2) -1
 go(r1,t,0,s,2) cost 4
 go(r1,t,0,s,2) lobby(r1,s,2) -1
 go(r1,t,0,s,2) leave(r1,t,0) 1
 go(r1,t,0,s,2) driven(1,3,0) -1
 go(r1,t,1,s,3) cost 4
 go(r1,t,1,s,3) lobby(r1,s,3) -1
 go(r1,t,1,s,3) leave(r1,t,1) 1
 go(r1,t,1,s,3) driven(1,3,0) -1
 wait(r1,b,1) cost 0
 wait(r1,b,1) leave(r1,b,1) 1
 wait(r1,b,1) arrive(r1,b,2) -1
 wait(r1,b,2) cost 0
 wait(r1,b,2) leave(r1,b,2) 1
 wait(r1,b,2) arrive(r1,b,3) -1
 go(r1,b,1,t,2) cost 3
 go(r1,b,1,t,2) lobby(r1,t,2) -1
 go(r1,b,1,t,2) leave(r1,b,1) 1
 go(r1,b,2,t,3) cost 3
 go(r1,b,2,t,3) lobby(r1,t,3) -1
 go(r1,b,2,t,3) leave(r1,b,2) 1
 go(r1,b,1,s,2) cost 1
 go(r1,b,1,s,2) lobby(r1,s,2) -1
 go(r1,b,1,s,2) leave(r1,b,1) 1
 go(r1,b,2,s,3) cost 1
 go(r1,b,2,s,3) lobby(r1,s,3) -1
 go(r1,b,2,s,3) leave(r1,b,2) 1
 wait(r1,a,2) cost 0
 wait(r1,a,2) leave(r1,a,2) 1
 wait(r1,a,2) arrive(r1,a,3) -1
 wait(r1,s,1) cost 0
 wait(r1,s,1) leave(r1,s,1) 1
 wait(r1,s,1) arrive(r1,s,2) -1
 park(r1,s,1) cost 1
 park(r1,s,1) leave(r1,s,1) 1
 wait(r1,s,2) cost 0
 wait(r1,s,2) leave(r1,s,2) 1
 wait(r1,s,2) arrive(r1,s,3) -1
 park(r1,s,2) cost 1
 park(r1,s,2) leave(r1,s,2) 1
 go(r1,s,1,t,3) cost 4
 go(r1,s,1,t,3) lobby(r1,t,3) -1
 go(r1,s,1,t,3) leave(r1,s,1) 1
 go(r1,s,1,b,2) cost 1
 go(r1,s,1,b,2) arrive(r1,b,2) -1
 go(r1,s,1,b,2) leave(r1,s,1) 1
 go(r1,s,1,b,2) once(1,2) -1
 go(r1,s,1,b,2) once(1,2)2 -1
 go(r1,s,1,b,2) once(1,2)3 -1
 go(r1,s,1,b,2) driven(1,0,2) -1
 go(r1,s,2,b,3) cost 1
 go(r1,s,2,b,3) arrive(r1,b,3) -1
 go(r1,s,2,b,3) leave(r1,s,2) 1
 go(r1,s,2,b,3) once(1,3) -1
 go(r1,s,2,b,3) once(1,3)2 -1
 go(r1,s,2,b,3) once(1,3)3 -1
 go(r1,s,2,b,3) driven(1,0,2) -1
 go(r1,s,1,s,3) cost 2
 go(r1,s,1,s,3) lobby(r1,s,3) -1
 go(r1,s,1,s,3) leave(r1,s,1) 1
 enter(r1,t,2) cost 0
 enter(r1,t,2) lobby(r1,t,2) 1
 enter(r1,t,2) arrive(r1,t,2) -1
 queue(r1,t,2) cost 0
 queue(r1,t,2) lobby(r1,t,2) 1
 queue(r1,t,2) lobby(r1,t,3) -1
 enter(r1,t,3) cost 0
 enter(r1,t,3) lobby(r1,t,3) 1
 enter(r1,t,3) arrive(r1,t,3) -1
 enter(r1,s,2) cost 0
 enter(r1,s,2) lobby(r1,s,2) 1
 enter(r1,s,2) arrive(r1,s,2) -1
 queue(r1,s,2) cost 0
 queue(r1,s,2) lobby(r1,s,2) 1
 queue(r1,s,2) lobby(r1,s,3) -1
 enter(r1,s,3) cost 0
 enter(r1,s,3) lobby(r1,s,3) 1
 enter(r1,s,3) arrive(r1,s,3) -1
 at(scout,s,1) cost 0
 at(scout,s,1) arrive(scout,s,1) 1
 at(scout,s,1) leave(scout,s,1) -1
 at(scout,s,1) room(s,1) 1
 at(scout,s,2) cost 0
 at(scout,s,2) arrive(scout,s,2) 1
 at(scout,s,2) leave(scout,s,2) -1
 at(scout,s,2) room(s,2) 1
 at(scout,s,3) cost 0
 at(scout,s,3) arrive(scout,s,3) 1
 at(scout,s,3) room(s,3) 1
 at(scout,a,2) cost 0
 at(scout,a,2) arrive(scout,a,2) 1
 at(scout,a,2) leave(scout,a,2) -1
 at(scout,a,2) room(a,2) 1
 at(scout,a,3) cost 0
 at(scout,a,3) arrive(scout,a,3) 1
 at(scout,a,3) room(a,3) 1
 at(scout,t,1) cost 0
 at(scout,t,1) arrive(scout,t,1) 1
 at(scout,t,1) leave(scout,t,1) -1
 at(scout,t,1) room(t,1) 1
 at(scout,t,2) cost 0
 at(scout,t,2) arrive(scout,t,2) 1
 at(scout,t,2) leave(scout,t,2) -1
 at(scout,t,2) room(t,2) 1
 at(scout,t,3) cost 0
 at(scout,t,3) arrive(scout,t,3) 1
 at(scout,t,3) room(t,3) 1
 go(scout,s,0,a,1) cost 2
 go(scout,s,0,a,1) leave(scout,s,0) 1
 go(scout,s,0,a,1) arrive(scout,a,1) -1
 go(scout,s,0,a,1) lane(s,a,0) 1
 go(scout,s,0,a,1) driven(0,0,1) -1
 go(scout,s,0,a,1) driven(1,0,1)2 -1
 go(scout,s,1,a,2) cost 2
 go(scout,s,1,a,2) leave(scout,s,1) 1
 go(scout,s,1,a,2) arrive(scout,a,2) -1
 go(scout,s,1,a,2) lane(s,a,1) 1
 go(scout,s,1,a,2) driven(0,0,1) -1
 go(scout,s,1,a,2) driven(1,0,1)2 -1
 go(scout,s,2,a,3) cost 2
 go(scout,s,2,a,3) leave(scout,s,2) 1
 go(scout,s,2,a,3) arrive(scout,a,3) -1
 go(scout,s,2,a,3) lane(s,a,2) 1
 go(scout,s,2,a,3) driven(0,0,1) -1
 go(scout,s,2,a,3) driven(1,0,1)2 -1
 go(scout,s,0,t,1) cost 2
 go(scout,s,0,t,1) leave(scout,s,0) 1
 go(scout,s,0,t,1) arrive(scout,t,1) -1
 go(scout,s,0,t,1) lane(s,t,0) 1
 go(scout,s,0,t,1) driven(0,0,3) -1
 go(scout,s,0,t,1) driven(1,0,3) -1
 go(scout,s,1,t,2) cost 2
 go(scout,s,1,t,2) leave(scout,s,1) 1
 go(scout,s,1,t,2) arrive(scout,t,2) -1
 go(scout,s,1,t,2) lane(s,t,1) 1
 go(scout,s,1,t,2) driven(0,0,3) -1
 go(scout,s,1,t,2) driven(1,0,3) -1
 go(scout,s,2,t,3) cost 2
 go(scout,s,2,t,3) leave(scout,s,2) 1
 go(scout,s,2,t,3) arrive(scout,t,3) -1
 go(scout,s,2,t,3) lane(s,t,2) 1
 go(scout,s,2,t,3) driven(0,0,3) -1
 go(scout,s,2,t,3) driven(1,0,3) -1
 go(scout,a,1,s,2) cost 2
 go(scout,a,1,s,2) arrive(scout,s,2) -1
 go(scout,a,1,s,2) leave(scout,a,1) 1
 go(scout,a,1,s,2) lane(s,a,1) 1
 go(scout,a,2,s,3) cost 2
 go(scout,a,2,s,3) arrive(scout,s,3) -1
 go(scout,a,2,s,3) leave(scout,a,2) 1
 go(scout,a,2,s,3) lane(s,a,2) 1
 go(scout,t,1,s,2) cost 2
 go(scout,t,1,s,2) arrive(scout,s,2) -1
 go(scout,t,1,s,2) leave(scout,t,1) 1
 go(scout,t,1,s,2) lane(s,t,1) 1
 go(scout,t,2,s,3) cost 2
 go(scout,t,2,s,3) arrive(scout,s,3) -1
 go(scout,t,2,s,3) leave(scout,t,2) 1
 go(scout,t,2,s,3) lane(s,t,2) 1
 wait(scout,s,0) cost 0
 wait(scout,s,0) leave(scout,s,0) 1
 wait(scout,s,0) arrive(scout,s,1) -1
 park(scout,s,0) cost 2
 park(scout,s,0) leave(scout,s,0) 1
 wait(scout,s,1) cost 0
 wait(scout,s,1) leave(scout,s,1) 1
 wait(scout,s,1) arrive(scout,s,2) -1
 park(scout,s,1) cost 2
 park(scout,s,1) leave(scout,s,1) 1
 wait(scout,s,2) cost 0
 wait(scout,s,2) leave(scout,s,2) 1
 wait(scout,s,2) arrive(scout,s,3) -1
 park(scout,s,2) cost 2
 park(scout,s,2) leave(scout,s,2) 1
 go(scout,s,0,s,2) cost 4
 go(scout,s,0,s,2) lobby(scout,s,2) -1
 go(scout,s,0,s,2) leave(scout,s,0) 1
 go(scout,s,1,s,3) cost 4
 go(scout,s,1,s,3) lobby(scout,s,3) -1
 go(scout,s,1,s,3) leave(scout,s,1) 1
 go(scout,s,0,a,2) cost 6
 go(scout,s,0,a,2) lobby(scout,a,2) -1
 go(scout,s,0,a,2) leave(scout,s,0) 1
 go(scout,s,0,a,2) driven(0,0,1) -1
 go(scout,s,0,a,2) driven(1,0,1)2 -1
 go(scout,s,1,a,3) cost 6
 go(scout,s,1,a,3) lobby(scout,a,3) -1
 go(scout,s,1,a,3) leave(scout,s,1) 1
 go(scout,s,1,a,3) driven(0,0,1) -1
 go(scout,s,1,a,3) driven(1,0,1)2 -1
 go(scout,s,0,b,1) cost 2
 go(scout,s,0,b,1) leave(scout,s,0) 1
 go(scout,s,0,b,1) arrive(scout,b,1) -1
 go(scout,s,0,b,1) driven(0,0,2) -1
 go(scout,s,0,b,1) driven(1,0,2)2 -1
 go(scout,s,1,b,2) cost 2
 go(scout,s,1,b,2) leave(scout,s,1) 1
 go(scout,s,1,b,2) arrive(scout,b,2) -1
 go(scout,s,1,b,2) driven(0,0,2) -1
 go(scout,s,1,b,2) once(1,2) -1
 go(scout,s,1,b,2) once(1,2)2 -1
 go(scout,s,1,b,2) once(1,2)3 -1
 go(scout,s,1,b,2) driven(1,0,2)2 -1
 go(scout,s,2,b,3) cost 2
 go(scout,s,2,b,3) leave(scout,s,2) 1
 go(scout,s,2,b,3) arrive(scout,b,3) -1
 go(scout,s,2,b,3) once(0,3) -1
 go(scout,s,2,b,3) driven(0,0,2) -1
 go(scout,s,2,b,3) once(1,3) -1
 go(scout,s,2,b,3) once(1,3)2 -1
 go(scout,s,2,b,3) once(1,3)3 -1
 go(scout,s,2,b,3) driven(1,0,2)2 -1
 go(scout,s,0,t,2) cost 8
 go(scout,s,0,t,2) lobby(scout,t,2) -1
 go(scout,s,0,t,2) leave(scout,s,0) 1
 go(scout,s,0,t,2) driven(0,0,3) -1
 go(scout,s,0,t,2) driven(1,0,3) -1
 go(scout,s,1,t,3) cost 8
 go(scout,s,1,t,3) lobby(scout,t,3) -1
 go(scout,s,1,t,3) leave(scout,s,1) 1
 go(scout,s,1,t,3) driven(0,0,3) -1
 go(scout,s,1,t,3) driven(1,0,3) -1
 wait(scout,a,1) cost 0
 wait(scout,a,1) leave(scout,a,1) 1
 wait(scout,a,1) arrive(scout,a,2) -1
 park(scout,a,1) cost 4
 park(scout,a,1) leave(scout,a,1) 1
 wait(scout,a,2) cost 0
 wait(scout,a,2) leave(scout,a,2) 1
 wait(scout,a,2) arrive(scout,a,3) -1
 park(scout,a,2) cost 4
 park(scout,a,2) leave(scout,a,2) 1
 go(scout,a,1,s,3) cost 6
 go(scout,a,1,s,3) lobby(scout,s,3) -1
 go(scout,a,1,s,3) leave(scout,a,1) 1
 go(scout,a,1,a,3) cost 8
 go(scout,a,1,a,3) lobby(scout,a,3) -1
 go(scout,a,1,a,3) leave(scout,a,1) 1
 go(scout,a,1,b,2) cost 4
 go(scout,a,1,b,2) leave(scout,a,1) 1
 go(scout,a,1,b,2) arrive(scout,b,2) -1
 go(scout,a,1,b,2) driven(0,1,2) -1
 go(scout,a,1,b,2) once(1,2) -1
 go(scout,a,1,b,2) once(1,2)2 -1
 go(scout,a,1,b,2) once(1,2)3 -1
 go(scout,a,1,b,2) driven(1,1,2) -1
 go(scout,a,2,b,3) cost 4
 go(scout,a,2,b,3) leave(scout,a,2) 1
 go(scout,a,2,b,3) arrive(scout,b,3) -1
 go(scout,a,2,b,3) once(0,3) -1
 go(scout,a,2,b,3) driven(0,1,2) -1
 go(scout,a,2,b,3) once(1,3) -1
 go(scout,a,2,b,3) once(1,3)2 -1
 go(scout,a,2,b,3) once(1,3)3 -1
 go(scout,a,2,b,3) driven(1,1,2) -1
 go(scout,a,1,t,3) cost 10
 go(scout,a,1,t,3) lobby(scout,t,3) -1
 go(scout,a,1,t,3) leave(scout,a,1) 1
 go(scout,a,1,t,3) driven(0,1,3) -1
 go(scout,a,1,t,3) driven(1,1,3) -1
 wait(scout,b,1) cost 0
 wait(scout,b,1) leave(scout,b,1) 1
 wait(scout,b,1) arrive(scout,b,2) -1
 wait(scout,b,2) cost 0
 wait(scout,b,2) leave(scout,b,2) 1
 wait(scout,b,2) arrive(scout,b,3) -1
 go(scout,b,1,s,2) cost 2
 go(scout,b,1,s,2) lobby(scout,s,2) -1
 go(scout,b,1,s,2) leave(scout,b,1) 1
 go(scout,b,2,s,3) cost 2
 go(scout,b,2,s,3) lobby(scout,s,3) -1
 go(scout,b,2,s,3) leave(scout,b,2) 1
 go(scout,b,1,a,2) cost 4
 go(scout,b,1,a,2) lobby(scout,a,2) -1
 go(scout,b,1,a,2) leave(scout,b,1) 1
 go(scout,b,2,a,3) cost 4
 go(scout,b,2,a,3) lobby(scout,a,3) -1
 go(scout,b,2,a,3) leave(scout,b,2) 1
 go(scout,b,1,t,2) cost 6
 go(scout,b,1,t,2) lobby(scout,t,2) -1
 go(scout,b,1,t,2) leave(scout,b,1) 1
 go(scout,b,2,t,3) cost 6
 go(scout,b,2,t,3) lobby(scout,t,3) -1
 go(scout,b,2,t,3) leave(scout,b,2) 1
 wait(scout,t,1) cost 0
 wait(scout,t,1) leave(scout,t,1) 1
 wait(scout,t,1) arrive(scout,t,2) -1
 park(scout,t,1) cost 6
 park(scout,t,1) leave(scout,t,1) 1
 wait(scout,t,2) cost 0
 wait(scout,t,2) leave(scout,t,2) 1
 wait(scout,t,2) arrive(scout,t,3) -1
 park(scout,t,2) cost 6
 park(scout,t,2) leave(scout,t,2) 1
 go(scout,t,1,s,3) cost 8
 go(scout,t,1,s,3) lobby(scout,s,3) -1
 go(scout,t,1,s,3) leave(scout,t,1) 1
 go(scout,t,1,a,3) cost 10
 go(scout,t,1,a,3) lobby(scout,a,3) -1
 go(scout,t,1,a,3) leave(scout,t,1) 1
 go(scout,t,1,a,3) driven(0,3,1) -1
 go(scout,t,1,a,3) driven(1,3,1) -1
 go(scout,t,1,b,2) cost 6
 go(scout,t,1,b,2) arrive(scout,b,2) -1
 go(scout,t,1,b,2) leave(scout,t,1) 1
 go(scout,t,1,b,2) driven(0,3,2) -1
 go(scout,t,1,b,2) once(1,2) -1
 go(scout,t,1,b,2) once(1,2)2 -1
 go(scout,t,1,b,2) once(1,2)3 -1
 go(scout,t,1,b,2) driven(1,3,2)2 -1
 go(scout,t,2,b,3) cost 6
 go(scout,t,2,b,3) arrive(scout,b,3) -1
 go(scout,t,2,b,3) leave(scout,t,2) 1
 go(scout,t,2,b,3) once(0,3) -1
 go(scout,t,2,b,3) driven(0,3,2) -1
 go(scout,t,2,b,3) once(1,3) -1
 go(scout,t,2,b,3) once(1,3)2 -1
 go(scout,t,2,b,3) once(1,3)3 -1
 go(scout,t,2,b,3) driven(1,3,2)2 -1
 go(scout,t,1,t,3) cost 12
 go(scout,t,1,t,3) lobby(scout,t,3) -1
 go(scout,t,1,t,3) leave(scout,t,1) 1
 enter(scout,s,2) cost 0
 enter(scout,s,2) lobby(scout,s,2) 1
 enter(scout,s,2) arrive(scout,s,2) -1
 queue(scout,s,2) cost 0
 queue(scout,s,2) lobby(scout,s,2) 1
 queue(scout,s,2) lobby(scout,s,3) -1
 enter(scout,s,3) cost 0
 enter(scout,s,3) lobby(scout,s,3) 1
 enter(scout,s,3) arrive(scout,s,3) -1
 enter(scout,a,2) cost 0
 enter(scout,a,2) lobby(scout,a,2) 1
 enter(scout,a,2) arrive(scout,a,2) -1
 queue(scout,a,2) cost 0
 queue(scout,a,2) lobby(scout,a,2) 1
 queue(scout,a,2) lobby(scout,a,3) -1
 enter(scout,a,3) cost 0
 enter(scout,a,3) lobby(scout,a,3) 1
 enter(scout,a,3) arrive(scout,a,3) -1
 enter(scout,t,2) cost 0
 enter(scout,t,2) lobby(scout,t,2) 1
 enter(scout,t,2) arrive(scout,t,2) -1
 queue(scout,t,2) cost 0
 queue(scout,t,2) lobby(scout,t,2) 1
 queue(scout,t,2) lobby(scout,t,3) -1
 enter(scout,t,3) cost 0
 enter(scout,t,3) lobby(scout,t,3) 1
 enter(scout,t,3) arrive(scout,t,3) -1
 MARKER 'MARKER' 'INTEND'
 unused(0,2) cost 0
 unused(0,2) served(0,2) 1
 unused(0,2) once(0,3) -1
 unused(0,3) cost 0
 unused(0,3) served(0,3) 1
 unused(0,3) once(0,3) 1
 path(0,0,1) cost 0
 path(0,0,1) driven(0,0,1) 1
 path(0,0,1) through(0,1) 1
 path(0,0,3) cost 0
 path(0,0,3) driven(0,0,3) 1
 path(0,0,3) through(0,3) 1
 path(0,0,2) cost 0
 path(0,0,2) driven(0,0,2) 1
 path(0,0,2) reached(0) -1
 path(0,1,2) cost 0
 path(0,1,2) driven(0,1,2) 1
 path(0,1,2) through(0,1) -1
 path(0,1,2) reached(0) -1
 path(0,1,3) cost 0
 path(0,1,3) driven(0,1,3) 1
 path(0,1,3) through(0,1) -1
 path(0,1,3) through(0,3) 1
 path(0,3,1) cost 0
 path(0,3,1) driven(0,3,1) 1
 path(0,3,1) through(0,1) 1
 path(0,3,1) through(0,3) -1
 path(0,3,2) cost 0
 path(0,3,2) driven(0,3,2) 1
 path(0,3,2) through(0,3) -1
 path(0,3,2) reached(0) -1
 unused(1,1) cost 0
 unused(1,1) served(1,1) 1
 unused(1,1) once(1,2) -1
 unused(1,2) cost 0
 unused(1,2) served(1,2) 1
 unused(1,2) once(1,2) 1
 unused(1,2) once(1,3) -1
 unused(1,3) cost 0
 unused(1,3) served(1,3) 1
 unused(1,3) once(1,3) 1
 unused(1,1)2 cost 0
 unused(1,1)2 served(1,1)2 1
 unused(1,1)2 once(1,2)2 -1
 unused(1,2)2 cost 0
 unused(1,2)2 served(1,2)2 1
 unused(1,2)2 once(1,2)2 1
 unused(1,2)2 once(1,3)2 -1
 unused(1,3)2 cost 0
 unused(1,3)2 served(1,3)2 1
 unused(1,3)2 once(1,3)2 1
 unused(1,1)3 cost 0
 unused(1,1)3 served(1,1)3 1
 unused(1,1)3 once(1,2)3 -1
 unused(1,2)3 cost 0
 unused(1,2)3 served(1,2)3 1
 unused(1,2)3 once(1,2)3 1
 unused(1,2)3 once(1,3)3 -1
 unused(1,3)3 cost 0
 unused(1,3)3 served(1,3)3 1
 unused(1,3)3 once(1,3)3 1
 path(1,0,1) cost 0
 path(1,0,1) driven(1,0,1) 1
 path(1,0,1) through(1,1) 1
 path(1,0,1) through(1,0) -1
 path(1,1,0) cost 0
 path(1,1,0) driven(1,1,0) 1
 path(1,1,0) through(1,1) -1
 path(1,1,0) through(1,0) 1
 path(1,3,0) cost 0
 path(1,3,0) driven(1,3,0) 1
 path(1,3,0) through(1,0) 1
 path(1,3,2) cost 0
 path(1,3,2) driven(1,3,2) 1
 path(1,3,2) reached(1) -1
 path(1,3,2) reached(1)2 -1
 path(1,3,2) reached(1)3 -1
 path(1,0,2) cost 0
 path(1,0,2) driven(1,0,2) 1
 path(1,0,2) through(1,0) -1
 path(1,0,2) reached(1) -1
 path(1,0,2) reached(1)2 -1
 path(1,0,2) reached(1)3 -1
 path(1,0,1)2 cost 0
 path(1,0,1)2 driven(1,0,1)2 1
 path(1,0,1)2 through(1,1)2 1
 path(1,0,3) cost 0
 path(1,0,3) driven(1,0,3) 1
 path(1,0,3) through(1,3) 1
 path(1,0,2)2 cost 0
 path(1,0,2)2 driven(1,0,2)2 1
 path(1,0,2)2 reached(1) -1
 path(1,0,2)2 reached(1)2 -1
 path(1,0,2)2 reached(1)3 -1
 path(1,1,2) cost 0
 path(1,1,2) driven(1,1,2) 1
 path(1,1,2) through(1,1)2 -1
 path(1,1,2) reached(1) -1
 path(1,1,2) reached(1)2 -1
 path(1,1,2) reached(1)3 -1
 path(1,1,3) cost 0
 path(1,1,3) driven(1,1,3) 1
 path(1,1,3) through(1,1)2 -1
 path(1,1,3) through(1,3) 1
 path(1,3,1) cost 0
 path(1,3,1) driven(1,3,1) 1
 path(1,3,1) through(1,1)2 1
 path(1,3,1) through(1,3) -1
 path(1,3,2)2 cost 0
 path(1,3,2)2 driven(1,3,2)2 1
 path(1,3,2)2 through(1,3) -1
 path(1,3,2)2 reached(1) -1
 path(1,3,2)2 reached(1)2 -1
 path(1,3,2)2 reached(1)3 -1
RHS
 rhs state(0,0,0) 1
 rhs state(1,0,0) 1
 rhs nobody(r1_at_A,2) 1
 rhs nobody(r1_at_A,3) 1
 rhs state(2,0,0) 1
 rhs arrive(r1,t,0) 1
 rhs arrive(scout,s,0) 1
 rhs room(t,1) 1
 rhs room(t,2) 1
 rhs room(t,3) 1
 rhs room(a,2) 1
 rhs room(a,3) 1
 rhs room(s,1) 1
 rhs room(s,2) 1
 rhs room(s,3) 1
 rhs room(a,1) 1
 rhs lane(s,a,1) 1
 rhs lane(s,a,2) 1
 rhs lane(s,t,1) 1
 rhs lane(s,t,2) 1
 rhs lane(s,t,0) 1
 rhs lane(s,a,0) 1
BOUNDS
 LO bound model(db175e32b637) 1
 UP bound model(db175e32b637) 1
 UP bound at(r1,t,0) 1
 UP bound at(scout,s,0) 1
 UP bound run(0,0,0,2) 1
 UP bound run(0,1,2,1) 1
 UP bound at(scout,a,1) 1
 UP bound run(0,2,1,4) 1
 UP bound run(0,2,1,3) 1
 UP bound at(scout,b,2) 1
 UP bound run(0,3,3,4) 1
 UP bound at(scout,b,3) 1
 UP bound run(1,0,0,1) 1
 UP bound run(1,1,1,4) 1
 UP bound run(1,1,1,2) 1
 UP bound edit(2_at_B____B,1,1) 1
 UP bound at(r1,b,1) 1
 UP bound at(scout,b,1) 1
 UP bound enough(2_at_B,1) 1
 UP bound run(1,2,2,4) 1
 UP bound run(1,2,2,3) 1
 UP bound edit(2_at_B____B,1,2) 1
 UP bound at(r1,b,2) 1
 UP bound enough(2_at_B,2) 1
 UP bound at(r1,a,2) 1
 UP bound empty(r1_at_A,2) 1
 UP bound run(1,3,3,4) 1
 UP bound edit(2_at_B____B,1,3) 1
 UP bound at(r1,b,3) 1
 UP bound enough(2_at_B,3) 1
 UP bound at(r1,a,3) 1
 UP bound empty(r1_at_A,3) 1
 UP bound credited(2_at_B,1) 1
 UP bound credited(2_at_B,2) 1
 UP bound credited(2_at_B,3) 1
 UP bound run(2,0,0,1) 1
 UP bound run(2,1,1,5) 1
 UP bound run(2,1,1,3) 1
 UP bound run(2,2,3,5) 1
 UP bound run(2,2,3,4) 1
 UP bound run(2,3,4,5) 1
 UP bound running(0) 1
 UP bound running(1) 1
 UP bound running(2) 1
 UP bound running(3) 1
 UP bound at(r1,s,1) 1
 UP bound at(r1,s,2) 1
 UP bound at(r1,s,3) 1
 UP bound at(r1,t,1) 1
 UP bound at(r1,t,2) 1
 UP bound at(r1,t,3) 1
 UP bound go(r1,s,1,a,2) 1
 UP bound go(r1,s,2,a,3) 1
 UP bound go(r1,s,1,t,2) 1
 UP bound go(r1,s,2,t,3) 1
 UP bound go(r1,a,2,s,3) 1
 UP bound go(r1,t,0,s,1) 1
 UP bound go(r1,t,1,s,2) 1
 UP bound go(r1,t,2,s,3) 1
 UP bound wait(r1,t,0) 1
 UP bound park(r1,t,0) 1
 UP bound wait(r1,t,1) 1
 UP bound park(r1,t,1) 1
 UP bound wait(r1,t,2) 1
 UP bound park(r1,t,2) 1
 UP bound go(r1,t,0,t,2) 1
 UP bound go(r1,t,1,t,3) 1
 UP bound go(r1,t,0,b,1) 1
 UP bound go(r1,t,1,b,2) 1
 UP bound go(r1,t,2,b,3) 1
 UP bound go(r1,t,0,s,2) 1
 UP bound go(r1,t,1,s,3) 1
 UP bound wait(r1,b,1) 1
 UP bound wait(r1,b,2) 1
 UP bound go(r1,b,1,t,2) 1
 UP bound go(r1,b,2,t,3) 1
 UP bound go(r1,b,1,s,2) 1
 UP bound go(r1,b,2,s,3) 1
 UP bound wait(r1,a,2) 1
 UP bound wait(r1,s,1) 1
 UP bound park(r1,s,1) 1
 UP bound wait(r1,s,2) 1
 UP bound park(r1,s,2) 1
 UP bound go(r1,s,1,t,3) 1
 UP bound go(r1,s,1,b,2) 1
 UP bound go(r1,s,2,b,3) 1
 UP bound go(r1,s,1,s,3) 1
 UP bound enter(r1,t,2) 1
 UP bound queue(r1,t,2) 1
 UP bound enter(r1,t,3) 1
 UP bound enter(r1,s,2) 1
 UP bound queue(r1,s,2) 1
 UP bound enter(r1,s,3) 1
 UP bound at(scout,s,1) 1
 UP bound at(scout,s,2) 1
 UP bound at(scout,s,3) 1
 UP bound at(scout,a,2) 1
 UP bound at(scout,a,3) 1
 UP bound at(scout,t,1) 1
 UP bound at(scout,t,2) 1
 UP bound at(scout,t,3) 1
 UP bound go(scout,s,0,a,1) 1
 UP bound go(scout,s,1,a,2) 1
 UP bound go(scout,s,2,a,3) 1
 UP bound go(scout,s,0,t,1) 1
 UP bound go(scout,s,1,t,2) 1
 UP bound go(scout,s,2,t,3) 1
 UP bound go(scout,a,1,s,2) 1
 UP bound go(scout,a,2,s,3) 1
 UP bound go(scout,t,1,s,2) 1
 UP bound go(scout,t,2,s,3) 1
 UP bound wait(scout,s,0) 1
 UP bound park(scout,s,0) 1
 UP bound wait(scout,s,1) 1
 UP bound park(scout,s,1) 1
 UP bound wait(scout,s,2) 1
 UP bound park(scout,s,2) 1
 UP bound go(scout,s,0,s,2) 1
 UP bound go(scout,s,1,s,3) 1
 UP bound go(scout,s,0,a,2) 1
 UP bound go(scout,s,1,a,3) 1
 UP bound go(scout,s,0,b,1) 1
 UP bound go(scout,s,1,b,2) 1
 UP bound go(scout,s,2,b,3) 1
 UP bound go(scout,s,0,t,2) 1
 UP bound go(scout,s,1,t,3) 1
 UP bound wait(scout,a,1) 1
 UP bound park(scout,a,1) 1
 UP bound wait(scout,a,2) 1
 UP bound park(scout,a,2) 1
 UP bound go(scout,a,1,s,3) 1
 UP bound go(scout,a,1,a,3) 1
 UP bound go(scout,a,1,b,2) 1
 UP bound go(scout,a,2,b,3) 1
 UP bound go(scout,a,1,t,3) 1
 UP bound wait(scout,b,1) 1
 UP bound wait(scout,b,2) 1
 UP bound go(scout,b,1,s,2) 1
 UP bound go(scout,b,2,s,3) 1
 UP bound go(scout,b,1,a,2) 1
 UP bound go(scout,b,2,a,3) 1
 UP bound go(scout,b,1,t,2) 1
 UP bound go(scout,b,2,t,3) 1
 UP bound wait(scout,t,1) 1
 UP bound park(scout,t,1) 1
 UP bound wait(scout,t,2) 1
 UP bound park(scout,t,2) 1
 UP bound go(scout,t,1,s,3) 1
 UP bound go(scout,t,1,a,3) 1
 UP bound go(scout,t,1,b,2) 1
 UP bound go(scout,t,2,b,3) 1
 UP bound go(scout,t,1,t,3) 1
 UP bound enter(scout,s,2) 1
 UP bound queue(scout,s,2) 1
 UP bound enter(scout,s,3) 1
 UP bound enter(scout,a,2) 1
 UP bound queue(scout,a,2) 1
 UP bound enter(scout,a,3) 1
 UP bound enter(scout,t,2) 1
 UP bound queue(scout,t,2) 1
 UP bound enter(scout,t,3) 1
 UP bound unused(0,2) 1
 UP bound unused(0,3) 1
 UP bound path(0,0,1) 1
 UP bound path(0,0,3) 1
 UP bound path(0,0,2) 1
 UP bound path(0,1,2) 1
 UP bound path(0,1,3) 1
 UP bound path(0,3,1) 1
 UP bound path(0,3,2) 1
 UP bound unused(1,1) 1
 UP bound unused(1,2) 1
 UP bound unused(1,3) 1
 UP bound unused(1,1)2 1
 UP bound unused(1,2)2 1
 UP bound unused(1,3)2 1
 UP bound unused(1,1)3 1
 UP bound unused(1,2)3 1
 UP bound unused(1,3)3 1
 UP bound path(1,0,1) 1
 UP bound path(1,1,0) 1
 UP bound path(1,3,0) 1
 UP bound path(1,3,2) 1
 UP bound path(1,0,2) 1
 UP bound path(1,0,1)2 1
 UP bound path(1,0,3) 1
 UP bound path(1,0,2)2 1
 UP bound path(1,1,2) 1
 UP bound path(1,1,3) 1
 UP bound path(1,3,1) 1
 UP bound path(1,3,2)2 1
ENDATA
