"""`python -m fe_pipeline`, for where pip's folder of commands is not on the path, as is usual on Windows."""

from fe_pipeline.cli import main

if __name__ == "__main__":
    main()
