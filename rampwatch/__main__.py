from rampwatch.cli import main

main()
