# A group: two server processes behind nginx, PostgreSQL, and the site's S3 bucket.
name: weighbook

services:
  server:
    image: weighbook
    build:
      context: ..
      dockerfile: docker/Dockerfile
    deploy:
      replicas: 2
    environment:
      WEIGHBOOK_URL: ${WEIGHBOOK_URL:?the address on the certificate, such as https://carbon.example.com}
      WEIGHBOOK_PROXY: 172.29.84.0/24
      WEIGHBOOK_DATABASE_URL: postgresql://weighbook:${POSTGRES_PASSWORD:?letters and digits}@database/weighbook
      WEIGHBOOK_S3_ENDPOINT: ${WEIGHBOOK_S3_ENDPOINT:-}
      WEIGHBOOK_S3_BUCKET: ${WEIGHBOOK_S3_BUCKET:?a private bucket that exists}
      WEIGHBOOK_S3_ACCESS_KEY: ${WEIGHBOOK_S3_ACCESS_KEY:?}
      WEIGHBOOK_S3_SECRET_KEY: ${WEIGHBOOK_S3_SECRET_KEY:?}
      WEIGHBOOK_S3_REGION: ${WEIGHBOOK_S3_REGION:-}
      WEIGHBOOK_S3_PREFIX: ${WEIGHBOOK_S3_PREFIX:-}
      WEIGHBOOK_S3_ADDRESSING: ${WEIGHBOOK_S3_ADDRESSING:-}
      WEIGHBOOK_S3_SIGNATURE: ${WEIGHBOOK_S3_SIGNATURE:-}
      WEIGHBOOK_BACKUP_FOLDER: /backups
    volumes:
      - safety-copies:/data # holds only the copies made before an upgrade or a restore
      - ${BACKUPS:?a folder on another disk, owned by user 10001}:/backups
    depends_on:
      database:
        condition: service_healthy
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped

  database:
    image: postgres:15
    environment:
      POSTGRES_USER: weighbook
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?letters and digits}
    volumes:
      - database:/var/lib/postgresql/data
    shm_size: 256mb
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, weighbook]
      interval: 5s
      retries: 24
    restart: unless-stopped

  proxy:
    image: nginx:stable
    ports:
      - "443:443"
    volumes:
      - ./nginx.conf:/etc/nginx/conf.d/default.conf:ro
      - ${CERTIFICATES:?a folder with chain.pem and key.pem}:/certificates:ro
    depends_on: [server]
    restart: unless-stopped

networks:
  default:
    ipam:
      config:
        - subnet: 172.29.84.0/24

volumes:
  database:
  safety-copies:
