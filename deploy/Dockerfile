# From the project's root: docker build --file deploy/Dockerfile --tag ldauth .
FROM python:3.11-slim-bookworm
# For store_engine = "virtuoso": --build-arg PACKAGES=virtuoso-opensource-7-bin
ARG PACKAGES=""
RUN [ -z "$PACKAGES" ] || { apt-get update && apt-get install -y --no-install-recommends $PACKAGES && rm -r /var/lib/apt/lists/*; }
WORKDIR /src
COPY pyproject.toml constraints.txt README.md ./
COPY ldauth ldauth
COPY vocab vocab
RUN python -m venv /opt/ldauth && /opt/ldauth/bin/pip install --no-cache-dir --constraint constraints.txt .
RUN useradd --system --uid 10001 ldauth && install -d -o ldauth /data
USER 10001
WORKDIR /data
ENV LDAUTH_DATA=/data LDAUTH_HOST=0.0.0.0
VOLUME /data
EXPOSE 8000
ENTRYPOINT ["/opt/ldauth/bin/ldauth"]
CMD ["serve"]
