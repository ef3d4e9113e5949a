# From the top of the repository: docker build --file deploy/Dockerfile --tag faultline .
FROM node:20.20-bookworm-slim AS build
WORKDIR /app
COPY .npmrc package.json package-lock.json ./
RUN npm ci --ignore-scripts
COPY . .
RUN npm run build && npm prune --omit=dev --ignore-scripts

FROM node:20.20-bookworm-slim
WORKDIR /app
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY LICENSE package.json ./
COPY schemas schemas
COPY deploy/demo deploy/demo
RUN ln -s /app/dist/apps/cli/src/main.js /usr/local/bin/faultline && install -d -o 1000 -g 1000 /data
ENV NODE_ENV=production FAULTLINE_CONFIG=/etc/faultline/faultline.yaml FAULTLINE_DATA=/data
# The image's user "node", by number so that Kubernetes can tell that it is not root.
USER 1000:1000
VOLUME /data
EXPOSE 8080
HEALTHCHECK --start-period=60s CMD ["node", "-e", "fetch('http://127.0.0.1:8080/healthz').then(({ ok }) => process.exit(ok ? 0 : 1))"]
ENTRYPOINT ["faultline"]
CMD ["serve"]
