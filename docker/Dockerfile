# One image for one app, built from the repository's root:
#   docker build -f docker/Dockerfile --build-arg APP=assignment-service -t assay/assignment-service .
# APP=cli makes the image of the `assay` command.

FROM node:24-bookworm-slim AS build
WORKDIR /workspace
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
ARG APP
# The command runs the services' own programs.
RUN npx nx run-many -t build -p "${APP:?give --build-arg APP}" '*-service' \
  && node tools/stage.mjs "$APP" /app

FROM node:24-bookworm-slim
ENV NODE_ENV=production HOST=0.0.0.0 PORT=8080
WORKDIR /app
# Owned by root, so the app cannot change its own code.
COPY --from=build /app .
USER 1000:1000
EXPOSE 8080
# No shell in between: Node itself gets SIGTERM, and drains. The argument `migrate` only migrates.
ENTRYPOINT ["node", "main.js"]
