# Postgres, four services apart, and nginx before them. First run: ./make-env.sh PUBLIC-URL
# compose.https.yaml adds HTTPS, EST and ACME.
x-pkilab: &pkilab
  image: pkilab
  pull_policy: never
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ['no-new-privileges:true']

x-front-end-environment: &front-end-environment
  PKILAB_CA_ADDRESS: ca:8082
  PKILAB_SERVER_CA: /var/lib/pkilab/server-ca.pem
  # Empty, unless .env has one token for all front ends in place of one for each.
  PKILAB_SERVICE_TOKEN: ${PKILAB_SERVICE_TOKEN:-}
  PKILAB_METRICS_TOKEN: ${PKILAB_METRICS_TOKEN:?run make-env.sh}
  PKILAB_ADMIN_HOST: 0.0.0.0
  # Their ports are not published, so of these addresses only nginx calls them.
  PKILAB_TRUSTED_PROXY: 10.0.0.0/8,172.16.0.0/12,192.168.0.0/16

x-front-end: &front-end
  <<: *pkilab
  # For server-ca.pem. The CA is given its secrets, and so writes none there.
  volumes: ['ca:/var/lib/pkilab:ro']
  depends_on:
    ca: { condition: service_healthy }

services:
  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?run make-env.sh}
      CA_DATABASE_PASSWORD: ${CA_DATABASE_PASSWORD:?run make-env.sh}
      OCSP_DATABASE_PASSWORD: ${OCSP_DATABASE_PASSWORD:?run make-env.sh}
    volumes:
      - postgres:/var/lib/postgresql/data
      - ./postgres/setup.sql:/docker-entrypoint-initdb.d/setup.sql:ro
    healthcheck:
      # Over TCP, which the image keeps closed until setup.sql has run.
      test: [CMD, pg_isready, --host, 127.0.0.1]
      interval: 2s
      retries: 30

  ca:
    <<: *pkilab
    pull_policy: build
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    command: [serve, --services, ca]
    environment:
      PKILAB_PUBLIC_URL: ${PKILAB_PUBLIC_URL:?run make-env.sh}
      PKILAB_DATABASE_URL: postgres://pkilab:${CA_DATABASE_PASSWORD}@postgres/pkilab
      PKILAB_MASTER_KEY: ${PKILAB_MASTER_KEY:?run make-env.sh}
      PKILAB_ADMIN_TOKEN: ${PKILAB_ADMIN_TOKEN:?run make-env.sh}
      PKILAB_SCEP_TOKEN: ${PKILAB_SCEP_TOKEN:-}
      PKILAB_CMP_TOKEN: ${PKILAB_CMP_TOKEN:-}
      PKILAB_OCSP_TOKEN: ${PKILAB_OCSP_TOKEN:-}
      PKILAB_SERVICE_TOKEN: ${PKILAB_SERVICE_TOKEN:-}
      PKILAB_METRICS_TOKEN: ${PKILAB_METRICS_TOKEN}
      PKILAB_ADMIN_HOST: 0.0.0.0
      PKILAB_TLS_NAME: ca
    ports: ['127.0.0.1:8081:8081', '127.0.0.1:8082:8082']
    volumes: ['ca:/var/lib/pkilab']
    depends_on:
      postgres: { condition: service_healthy }

  scep:
    <<: *front-end
    command: [serve, --services, scep]
    environment:
      <<: *front-end-environment
      PKILAB_SCEP_TOKEN: ${PKILAB_SCEP_TOKEN:-}

  cmp:
    <<: *front-end
    command: [serve, --services, cmp]
    environment:
      <<: *front-end-environment
      PKILAB_CMP_TOKEN: ${PKILAB_CMP_TOKEN:-}

  ocsp:
    <<: *front-end
    command: [serve, --services, ocsp]
    environment: &ocsp-environment
      <<: *front-end-environment
      PKILAB_OCSP_TOKEN: ${PKILAB_OCSP_TOKEN:-}
      PKILAB_DATABASE_URL: postgres://pkilab_ocsp:${OCSP_DATABASE_PASSWORD}@postgres/pkilab

  # Only with --profile ldap. It is not behind nginx, which would hide the devices' addresses.
  ldap:
    <<: *front-end
    profiles: [ldap]
    command: [serve, --services, ocsp, --ldap-port, '3389']
    environment: *ocsp-environment
    ports: ['389:3389']

  nginx:
    image: nginx:stable
    restart: unless-stopped
    ports: ['8080:8080']
    volumes:
      - ./nginx/pkilab.conf:/etc/nginx/conf.d/default.conf:ro
      - ./nginx/upstreams-compose.conf:/etc/nginx/conf.d/upstreams.conf:ro
    depends_on: [scep, cmp, ocsp]

volumes:
  postgres:
  ca:
