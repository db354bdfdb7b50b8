# Settings for a server. Each can also be a RESTORAL_* variable, which outranks
# this file; put secrets in restoral.env beside it. See docs/settings.md.
db: /var/lib/restoral/restoral.db
addr: 127.0.0.1:8080
# base_url: https://restoral.example.com

# carrier:
#   name: Example Telephone Co.
#   address: 1 Sample Road, Exampleton
#   contact: compliance@carrier.example
#   signer: Compliance Manager

# smtp:
#   host: mail.carrier.example
#   username: restoral
#   from: Restoral <restoral@carrier.example>
# staff:
#   all: compliance@carrier.example
