"""The user's own models, rankings, measures and recommenders: functions, or `module:function`."""
