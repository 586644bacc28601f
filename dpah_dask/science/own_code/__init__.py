"""The user's own models, transforms, rankings, measures and recommenders: functions, or `module:function`.

`sources`, `signatures` and `importing` name, load and call them. `digests` tells whether one is still the code whose
values a cube holds, by a walk over all that makes it up (`walking`). The walk reads a function's instructions
(`running_code`), the parts of a dict or object that they pick (`picking`), and the lines that set the rest
(`settings`).

A *loose* module is a Python file of the user's, and not an installed one.
"""
