"""The specifications that the cases cite."""

SESSION_TESTS = "FIX Session Layer Test Cases (June 2020), scenario"
STATE_CHANGES = "FIX Order State Changes,"
SOUP = "Nasdaq SoupBinTCP 3.00, section"
