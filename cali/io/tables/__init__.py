"""Tables as people save them: file -> text cells -> typed columns -> CSV."""
