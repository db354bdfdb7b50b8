# Paste this at api.slack.com/apps, under Create New App, From a manifest.
display_information:
  name: Restoral
  description: Warns the repair desk before a restoration window runs out.
features:
  bot_user:
    display_name: Restoral
oauth_config:
  scopes:
    bot:
      - chat:write
settings:
  interactivity:
    is_enabled: true
  socket_mode_enabled: true
  token_rotation_enabled: false
