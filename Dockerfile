ARG BASE_IMAGE=node:24-bookworm-slim

FROM ${BASE_IMAGE} AS dependencies
WORKDIR /opt/mooring
COPY package.json package-lock.json ./
RUN npm ci --omit=dev --ignore-scripts --no-audit --no-fund

FROM dependencies AS build
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY tsconfig.json ./
COPY src src
RUN npm run build

FROM ${BASE_IMAGE}
# For managed servers. NFS-Ganesha reads /etc/mtab.
RUN apt-get update \
  && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends nfs-ganesha nfs-ganesha-vfs \
  && rm -rf /var/lib/apt/lists/* \
  && ln -sf /proc/mounts /etc/mtab
COPY --from=dependencies /opt/mooring /opt/mooring
COPY --from=build /opt/mooring/dist /opt/mooring/dist
RUN ln -s /opt/mooring/dist/cli/main.js /usr/local/bin/mooring
USER 65532:65532
ENTRYPOINT ["mooring"]
