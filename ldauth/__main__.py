from ldauth.cli import main

main()
