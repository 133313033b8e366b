# Adds HTTPS, EST and ACME to compose.yaml. nginx needs a certificate first: see docs/deployment.md.
x-front-end-environment: &front-end-environment
  PKILAB_CA_ADDRESS: ca:8082
  PKILAB_SERVER_CA: /var/lib/pkilab/server-ca.pem
  PKILAB_METRICS_TOKEN: ${PKILAB_METRICS_TOKEN:?run make-env.sh}
  PKILAB_ADMIN_HOST: 0.0.0.0
  PKILAB_TRUSTED_PROXY: 10.0.0.0/8,172.16.0.0/12,192.168.0.0/16

x-front-end: &front-end
  image: pkilab
  pull_policy: never
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ['no-new-privileges:true']
  volumes: ['ca:/var/lib/pkilab:ro']
  depends_on:
    ca: { condition: service_healthy }

services:
  ca:
    environment:
      PKILAB_PUBLIC_TLS_URL: ${PKILAB_PUBLIC_TLS_URL:?add it to .env}
      PKILAB_ACME_TOKEN: ${PKILAB_ACME_TOKEN:?add it to .env}
      PKILAB_EST_TOKEN: ${PKILAB_EST_TOKEN:?add it to .env}
    networks: [default, est]

  acme:
    <<: *front-end
    command: [serve, --services, acme]
    environment:
      <<: *front-end-environment
      PKILAB_ACME_TOKEN: ${PKILAB_ACME_TOKEN}

  est:
    <<: *front-end
    command: [serve, --services, est, --client-cert-header, X-Client-Cert]
    environment:
      <<: *front-end-environment
      PKILAB_EST_TOKEN: ${PKILAB_EST_TOKEN}
    # Whoever reaches it is believed about client certificates, so the other front ends cannot.
    networks: [est]

  nginx:
    ports: ['8443:8443']
    volumes:
      - ./nginx/https.conf:/etc/nginx/pkilab/https.conf:ro
      - ./nginx/upstreams-compose-https.conf:/etc/nginx/conf.d/upstreams-https.conf:ro
      - ./tls:/etc/nginx/pkilab/tls:ro
    networks: [default, est]
    depends_on: [acme, est]

networks:
  est:
