#!/bin/sh
# Writes .env for compose.yaml, with new secrets. It never replaces one: that holds the master key.
set -euC
cd "$(dirname "$0")"

case "${1:-}" in
  http://?*) ;;
  *)
    echo "Usage: $0 PUBLIC-URL, where devices reach this host, such as http://192.0.2.10:8080" >&2
    exit 2
    ;;
esac
if [ -e .env ]; then
  echo "$PWD/.env exists, and is left as it is." >&2
  exit 1
fi

settings="PKILAB_PUBLIC_URL=$1"
for name in PKILAB_MASTER_KEY PKILAB_ADMIN_TOKEN PKILAB_METRICS_TOKEN \
  PKILAB_SCEP_TOKEN PKILAB_CMP_TOKEN PKILAB_ACME_TOKEN PKILAB_EST_TOKEN PKILAB_OCSP_TOKEN \
  POSTGRES_PASSWORD CA_DATABASE_PASSWORD OCSP_DATABASE_PASSWORD; do
  settings="$settings
$name=$(openssl rand -hex 32)"
done
umask 077
printf '%s\n' "$settings" >.env
echo "Wrote $PWD/.env. Keep a copy: it holds the master key."
