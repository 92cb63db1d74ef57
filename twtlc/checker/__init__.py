"""The semantics as plain code. It imports only the data, and shares no logic with the passes."""
