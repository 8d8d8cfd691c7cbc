# From the project's root: docker build --file deploy/Dockerfile --tag ldauth .
FROM python:3.11-slim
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
