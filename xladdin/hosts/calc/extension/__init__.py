"""The code that is copied into the .oxt file.

It runs in LibreOffice's own Python, which may be as old as 3.8 and has no third-party package. So
it imports nothing else of xladdin, except for type checking.
"""

# Files store each function under this name, so it never changes.
SERVICE = "xladdin.Functions"
MENU = "xladdin.Menu"
EVENTS = "xladdin.Events"

# Document events, and the method of `components.Session` that hears each.
HEARD = {
    "OnLoadFinished": "opened",
    "OnSave": "saving",
    "OnSaveAs": "saving",
    "OnCopyTo": "saving",
    "OnSaveDone": "saved",
    "OnSaveAsDone": "saved",
}
