from twtlc.cli import main

main(prog_name="twtlc")
