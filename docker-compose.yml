# docker compose up       See docs/operating.md.

x-pegboard: &pegboard
  build:
    context: .
    args:
      PEGBOARD_COMPILE: ${PEGBOARD_COMPILE:-1}
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: json-file
    options: { max-size: 10m, max-file: "5" }

services:
  venue:
    <<: *pegboard
    command: serve --config /etc/pegboard/compose.toml --data-dir /var/lib/pegboard
    environment:
      # Left empty, the venue makes a token, keeps it on the volume, and prints it.
      PEGBOARD_TOKEN: ${PEGBOARD_TOKEN:-}
      # For `docker compose exec venue pegboard ctl`.
      PEGBOARD_TOKEN_FILE: /var/lib/pegboard/http-token
    volumes:
      - journal:/var/lib/pegboard
      - ./configs:/etc/pegboard:ro
    ports:
      - "127.0.0.1:9878:9878" # FIX
      - "127.0.0.1:9879:9879" # ticks in
      - "127.0.0.1:9880:9880" # ITCH
      - "127.0.0.1:9881:9881" # snapshot
      - "127.0.0.1:9882:9882" # JSON feed
      - "127.0.0.1:9883:9883" # console and API
    healthcheck:
      # http.client, since the image has no curl, and urllib would go through a proxy.
      # No spaces, since podman 4.3 splits an argument at them.
      test:
        - CMD
        - python
        - -ISc
        - "venue=__import__('http.client').client.HTTPConnection('127.0.0.1:9883');\
          venue.request('GET','/health');\
          __import__('sys').exit(venue.getresponse().status!=200)"
      interval: 5s
      timeout: 5s
      retries: 3
      start_period: 5m # a start reads every kept journal
    stop_grace_period: 1m # a stop writes a snapshot

  # The rest of the market: synthetic, or with PEGBOARD_TAPE="acme.csv --loop", a mounted tape.
  market:
    <<: *pegboard
    command: tape ${PEGBOARD_TAPE:---synthetic} --to venue:9879 --retry 300
    working_dir: /tapes
    volumes:
      - ${PEGBOARD_TAPE_DIR:-./examples/tapes}:/tapes:ro
    depends_on:
      venue:
        condition: service_healthy

volumes:
  journal:
