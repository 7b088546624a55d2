from tests.support import load_profile

load_profile()
