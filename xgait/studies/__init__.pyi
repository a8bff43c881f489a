from ._kuznetsov2017 import kuznetsov2017 as kuznetsov2017
from ._mangalam2023 import mangalam2023 as mangalam2023
from ._terrier2018 import terrier2018 as terrier2018
from ._wilson2023 import wilson2023 as wilson2023
