# From the root of the checkout: docker build --file deploy/Dockerfile --tag pkilab .
# Debian rather than Alpine, since the Postgres from npm needs glibc.
FROM node:22-bookworm-slim AS build
WORKDIR /src
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
RUN npm run build && npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM node:22-bookworm-slim
WORKDIR /opt/pkilab
COPY --from=build /src/node_modules node_modules
COPY --from=build /src/package.json package.json
COPY --from=build /src/bin bin
COPY --from=build /src/dist dist
COPY --from=build /src/migrations migrations
COPY --from=build /src/proto proto
RUN ln -s /opt/pkilab/bin/pkilab.js /usr/local/bin/pkilab \
    && install -d -o node -g node -m 700 /var/lib/pkilab

USER node
ENV PKILAB_DATA_DIR=/var/lib/pkilab
VOLUME /var/lib/pkilab
EXPOSE 8080 8081 8082
HEALTHCHECK --interval=5s --start-period=60s CMD ["node", "-e", \
    "fetch(`http://127.0.0.1:${process.env.PKILAB_PORT || 8080}/readyz`).then(({ ok }) => process.exit(ok ? 0 : 1))"]
ENTRYPOINT ["pkilab"]
CMD ["serve"]
