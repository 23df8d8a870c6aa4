from railopt.cli.main import console

console()
