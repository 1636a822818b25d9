from provertank.cli import main

main()
