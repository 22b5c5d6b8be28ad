"""python -m rrap_runner"""

from rrap_runner.runner.cli import main

if __name__ == "__main__":
    main()
